#include "vulkan/pipeline/internal_shaders.h"

#include "base/math.h"
#include "vulkan/commands/bound_state.h"
#include "vulkan/context.h"
#include "vulkan/resources/buffer.h"

namespace ngpu::vulkan {
namespace {

constexpr uint32_t kWorkgroupSize = 64;

constexpr std::string_view kPrelude = R"(
@group(0) @binding(0) var<storage, read_write> words: array<u32>;
var<immediate> given: Parameters;
@compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) { run(id.x); }
)";

constexpr std::string_view kCheckDispatch = R"(
struct Parameters { at: u32, mostInDimension: u32, mostInAll: u32 }

fn run(i: u32) {
  if (i > 0) { return; }
  let count = vec3u(words[given.at], words[given.at + 1], words[given.at + 2]);
  let overflows = given.mostInAll != 0 && count.x > given.mostInAll / max(count.y, 1) / max(count.z, 1);
  if (overflows || any(count > vec3u(given.mostInDimension))) {
    words[given.at] = 0;
    words[given.at + 1] = 0;
    words[given.at + 2] = 0;
  }
}
)";

constexpr std::string_view kCheckDraws = R"(
struct Parameters { checks: u32, count: u32, allowsFirstInstance: u32 }

fn run(i: u32) {
  if (i >= given.count) { return; }
  let check = given.checks + 4 * i;
  let at = words[check];
  let isIndexed = words[check + 1];
  let available = words[check + 2];
  let firstInstance = at + 3 + isIndexed;
  let count = words[at];
  let first = words[at + 2];
  let overruns = isIndexed != 0 && (first > available || count > available - first);
  if (overruns || (given.allowsFirstInstance == 0 && words[firstInstance] != 0)) {
    for (var word = at; word <= firstInstance; word++) { words[word] = 0; }
  } else if (isIndexed != 0) {
    words[at + 2] = first + words[check + 3];
  }
}
)";

// 64-bit numbers are vec2u(low, high).
constexpr std::string_view kConvertTimestamps = R"(
struct Parameters { at: u32, count: u32, multiplier: u32, shift: u32, stepLow: u32, stepHigh: u32 }

fn add(a: vec2u, b: vec2u) -> vec2u {
  let low = a.x + b.x;
  return vec2u(low, a.y + b.y + u32(low < a.x));
}

fn subtract(a: vec2u, b: vec2u) -> vec2u { return vec2u(a.x - b.x, a.y - b.y - u32(a.x < b.x)); }

fn multiply(a: u32, b: u32) -> vec2u {
  let outer = vec2u((a & 0xffff) * (b & 0xffff), (a >> 16) * (b >> 16));
  let left = (a >> 16) * (b & 0xffff);
  let right = (a & 0xffff) * (b >> 16);
  return add(add(outer, vec2u(left << 16, left >> 16)), vec2u(right << 16, right >> 16));
}

// By long division, for a divisor below 2^63.
fn remainder(value: vec2u, divisor: vec2u) -> vec2u {
  var rest = vec2u(0);
  for (var i = 0u; i < 64; i++) {
    rest = add(rest, rest);
    rest.x |= (select(value.x, value.y, i < 32) >> (31 - i % 32)) & 1;
    if (rest.y > divisor.y || (rest.y == divisor.y && rest.x >= divisor.x)) { rest = subtract(rest, divisor); }
  }
  return rest;
}

fn run(i: u32) {
  if (i >= given.count) { return; }
  let at = given.at + 2 * i;
  let low = multiply(words[at], given.multiplier);
  let high = add(multiply(words[at + 1], given.multiplier), vec2u(low.y, 0));
  var time = (vec2u(low.x, high.x) >> vec2u(given.shift)) | (high << vec2u(32 - given.shift));
  let unit = vec2u(given.stepLow, given.stepHigh);
  if (any(unit != vec2u(0))) { time = subtract(time, remainder(time, unit)); }
  words[at] = time.x;
  words[at + 1] = time.y;
}
)";

// By InternalShader.
constexpr std::string_view kSources[] = {kCheckDispatch, kCheckDraws, kConvertTimestamps};

}  // namespace

Status InternalShaders::compile(InternalShader shader) {
  if (!layout_) {
    const BindingSlot slot{BindingKind::StorageBuffer, ShaderStage::kCompute};
    NGPU_TRY_ASSIGN(groupLayout_, BindGroupLayout::create(context_, {&slot, 1}));
    BindGroupLayout* const group = groupLayout_.get();
    NGPU_TRY_ASSIGN(layout_, PipelineLayout::create(context_, {&group, 1}));
  }
  const auto index = static_cast<size_t>(shader);
  std::vector<uint32_t> spirv;
  NGPU_TRY_ASSIGN(spirv, context_.options.compileShader(std::string(kPrelude).append(kSources[index])));
  NGPU_TRY_ASSIGN(pipelines_[index],
                  ComputePipeline::create(context_.driver, {.layout = layout_.get(), .spirv = spirv}));
  return {};
}

Status InternalShaders::run(InternalShader shader, const ChunkRing::Slice& scratch,
                            std::span<const uint32_t> parameters, uint32_t invocations) {
  const Owned<ComputePipeline>& pipeline = pipelines_[static_cast<size_t>(shader)];
  if (!pipeline) NGPU_TRY(compile(shader));
  Owned<BindGroup>& group = scratch.chunk->group;
  if (!group) {
    const BoundResource whole{
        scratch.buffer, 0, std::min(scratch.buffer->capacity(), context_.options.limits.maxStorageBufferBindingSize)};
    group = BindGroup::create(*groupLayout_, {&whole, 1});
  }
  NGPU_TRY(group->prepareSet(context_.queue.pending()));
  context_.barriers.write(*scratch.buffer, VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT, VK_ACCESS_2_SHADER_WRITE_BIT, 0,
                          scratch.buffer->capacity());
  context_.barriers.flush();

  const DeviceFunctions& vk = context_.vk;
  VkCommandBuffer commands = context_.queue.commands();
  BindPoint point(VK_PIPELINE_BIND_POINT_COMPUTE);
  point.setPipeline(*pipeline);
  point.setGroup(0, group.get(), {});
  NGPU_TRY(point.apply(context_));
  vk.vkCmdPushConstants(commands, layout_->handle(), kPushConstants.stageFlags, 0, parameters.size_bytes(),
                        parameters.data());
  vk.vkCmdDispatch(commands, divideRoundingUp(invocations, kWorkgroupSize), 1, 1);
  runs_++;
  return {};
}

void InternalShaders::clear() {
  for (Owned<ComputePipeline>& pipeline : pipelines_) pipeline.reset();
  layout_.reset();
  groupLayout_.reset();
}

}  // namespace ngpu::vulkan
