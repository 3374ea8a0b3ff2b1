#include "vulkan/pipeline/pipelines.h"

#include "vulkan/commands/queue.h"
#include "vulkan/pipeline/bindings.h"
#include "vulkan/resources/enum_map.h"

namespace ngpu::vulkan {
namespace {

// The shader modules of one pipeline, which are needed only while it is made.
class Stages {
 public:
  explicit Stages(Driver& driver) : driver_(driver) {}
  Stages(const Stages&) = delete;
  Stages& operator=(const Stages&) = delete;
  ~Stages() {
    for (uint32_t i = 0; i < count; i++) driver_.destroy(VK_OBJECT_TYPE_SHADER_MODULE, infos[i].module);
  }

  Status add(VkShaderStageFlagBits stage, std::span<const uint32_t> spirv) {
    const VkShaderModuleCreateInfo info{
        .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = spirv.size_bytes(), .pCode = spirv.data()};
    infos[count] = {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, .stage = stage, .pName = "main"};
    NGPU_TRY(NGPU_VK_CREATE(driver_, vkCreateShaderModule, info, infos[count].module));
    count++;
    return {};
  }

  std::array<VkPipelineShaderStageCreateInfo, 2> infos{};
  uint32_t count = 0;

 private:
  Driver& driver_;
};

struct VertexInput {
  explicit VertexInput(const RenderPipelineDescriptor& descriptor) {
    for (const VertexBufferLayout& buffer : descriptor.vertexBuffers) {
      bindings[info.vertexBindingDescriptionCount++] = {buffer.slot, buffer.arrayStride, toVulkan(buffer.stepMode)};
    }
    for (const VertexAttribute& one : descriptor.vertexAttributes) {
      attributes[info.vertexAttributeDescriptionCount++] = {one.shaderLocation, one.slot, vulkanFormat(one.format),
                                                            one.offset};
    }
  }

  VkVertexInputBindingDescription bindings[kMaxVertexBuffers]{};
  VkVertexInputAttributeDescription attributes[kMaxVertexAttributes]{};
  VkPipelineVertexInputStateCreateInfo info{.sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
                                            .pVertexBindingDescriptions = bindings,
                                            .pVertexAttributeDescriptions = attributes};
};

// Holes at the end are left out, as a render pass leaves them out, because Vulkan wants the two counts equal.
struct Targets {
  Targets(const RenderPipelineDescriptor& descriptor, const Adapter& adapter) {
    const DepthFormats& depthFormats = adapter.depthFormats;
    for (uint32_t i = 0; i < kMaxColorAttachments; i++) {
      const std::optional<ColorTargetState>& target = descriptor.targets[i];
      if (!target) continue;
      const auto [color, alpha] = target->blend.value_or(BlendState{});
      formats[i] = vulkanFormat(target->format, depthFormats);
      blends[i] = {target->blend.has_value(), toVulkan(color.srcFactor), toVulkan(color.dstFactor),
                   toVulkan(color.operation), toVulkan(alpha.srcFactor), toVulkan(alpha.dstFactor),
                   toVulkan(alpha.operation), target->writeMask};
      rendering.colorAttachmentCount = blend.attachmentCount = i + 1;
      if (adapter.isCore) continue;
      // Without independentBlend all states must be the same, and that of a hole has no effect.
      for (uint32_t hole = i; hole > 0 && !descriptor.targets[hole - 1]; hole--) blends[hole - 1] = blends[i];
    }
    if (!descriptor.depthStencil) return;
    const FormatInfo& format = infoOf(descriptor.depthStencil->format);
    if (format.depth) rendering.depthAttachmentFormat = vulkanFormat(format.id, depthFormats);
    if (format.stencil) rendering.stencilAttachmentFormat = vulkanFormat(format.id, depthFormats);
  }

  VkFormat formats[kMaxColorAttachments]{};
  VkPipelineColorBlendAttachmentState blends[kMaxColorAttachments]{};
  VkPipelineRenderingCreateInfo rendering{.sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
                                          .pColorAttachmentFormats = formats};
  VkPipelineColorBlendStateCreateInfo blend{.sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
                                            .pAttachments = blends};
};

VkPipelineDepthStencilStateCreateInfo depthStencilState(const RenderPipelineDescriptor& descriptor) {
  VkPipelineDepthStencilStateCreateInfo info{VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO};
  if (!descriptor.depthStencil) return info;
  const DepthStencilState& state = *descriptor.depthStencil;
  // WebGPU lets a culled face have operations that write while the stencil is read-only. Vulkan does not.
  const auto face = [&](const StencilFaceState& given, CullMode culledBy) -> VkStencilOpState {
    const StencilFaceState one = descriptor.primitive.cullMode == culledBy ? StencilFaceState{} : given;
    return {toVulkan(one.failOp),  toVulkan(one.passOp),  toVulkan(one.depthFailOp),
            toVulkan(one.compare), state.stencilReadMask, state.stencilWriteMask};
  };
  info.depthTestEnable = state.depthWriteEnabled || state.depthCompare != CompareFunction::Always;
  info.depthWriteEnable = state.depthWriteEnabled;
  info.depthCompareOp = toVulkan(state.depthCompare);
  info.stencilTestEnable = state.stencilFront != StencilFaceState{} || state.stencilBack != StencilFaceState{};
  info.front = face(state.stencilFront, CullMode::Front);
  info.back = face(state.stencilBack, CullMode::Back);
  return info;
}

VkPipelineRasterizationStateCreateInfo rasterizationState(const RenderPipelineDescriptor& descriptor) {
  const DepthStencilState depth = descriptor.depthStencil.value_or(DepthStencilState{});
  return {.sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
          .depthClampEnable = descriptor.primitive.unclippedDepth,
          .cullMode = toVulkan(descriptor.primitive.cullMode),
          .frontFace = toVulkan(descriptor.primitive.frontFace),
          .depthBiasEnable = depth.depthBias != 0 || depth.depthBiasSlopeScale != 0,
          .depthBiasConstantFactor = static_cast<float>(depth.depthBias),
          .depthBiasClamp = depth.depthBiasClamp,
          .depthBiasSlopeFactor = depth.depthBiasSlopeScale,
          .lineWidth = 1};
}

VkPipelineCreateFlags createFlags(const Driver& driver) {
  return driver.usesDescriptorBuffer ? VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT : 0;
}

constexpr VkDynamicState kDynamicStates[] = {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR,
                                             VK_DYNAMIC_STATE_BLEND_CONSTANTS, VK_DYNAMIC_STATE_STENCIL_REFERENCE};
constexpr VkPipelineDynamicStateCreateInfo kDynamicState{.sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
                                                         .dynamicStateCount = std::size(kDynamicStates),
                                                         .pDynamicStates = kDynamicStates};
constexpr VkPipelineViewportStateCreateInfo kViewportState{
    .sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, .viewportCount = 1, .scissorCount = 1};

}  // namespace

Pipeline::Pipeline(const std::shared_ptr<Driver>& driver, VkPipeline handle, const PipelineLayout& layout,
                   std::span<const HiddenBuffers> hiddenBuffers)
    : driver_(driver), handle_(handle), layout_(layout) {
  driver->addPipeline(handle);
  for (const HiddenBuffers& stage : hiddenBuffers) hidden.push_back({stage});
}

Pipeline::~Pipeline() {
  const std::shared_ptr<Driver> driver = driver_.lock();
  if (!driver || driver->isLost()) return;
  driver->removePipeline(handle_);
  usedBy_ ? usedBy_->discard(lastUse_, VK_OBJECT_TYPE_PIPELINE, handle_)
          : driver->destroy(VK_OBJECT_TYPE_PIPELINE, handle_);
}

void Pipeline::markUsed(Queue& queue) {
  usedBy_ = &queue;
  lastUse_ = queue.pending();
}

Result<Owned<ComputePipeline>> ComputePipeline::create(const std::shared_ptr<Driver>& driver,
                                                       const ComputePipelineDescriptor& descriptor) {
  const std::shared_lock layoutsStay(driver->compileGate);
  NGPU_TRY(driver->checkNotLost());
  const VkPhysicalDeviceVulkan13Properties& sizes = driver->adapter.v13;
  const bool requiresSize = descriptor.subgroupSize != 0 && sizes.minSubgroupSize != sizes.maxSubgroupSize;
  if (requiresSize &&
      descriptor.workgroupInvocations > uint64_t{descriptor.subgroupSize} * sizes.maxComputeWorkgroupSubgroups) {
    return fail(ErrorKind::Internal, "A workgroup of {} invocations has more subgroups of {} than the driver allows.",
                descriptor.workgroupInvocations, descriptor.subgroupSize);
  }
  Stages stages(*driver);
  NGPU_TRY(stages.add(VK_SHADER_STAGE_COMPUTE_BIT, descriptor.spirv));
  VkPipelineShaderStageRequiredSubgroupSizeCreateInfo size{
      VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_REQUIRED_SUBGROUP_SIZE_CREATE_INFO, nullptr, descriptor.subgroupSize};
  if (requiresSize) stages.infos[0].pNext = &size;

  const VkComputePipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                         .flags = createFlags(*driver),
                                         .stage = stages.infos[0],
                                         .layout = descriptor.layout->handle()};
  VkPipeline handle = VK_NULL_HANDLE;
  NGPU_TRY(NGPU_VK(*driver, vkCreateComputePipelines, VK_NULL_HANDLE, 1, &info, nullptr, &handle));
  Owned<ComputePipeline> pipeline(new ComputePipeline(driver, handle, *descriptor.layout, descriptor.hidden));
  pipeline->maxWorkgroupCount = descriptor.maxWorkgroupCount;
  pipeline->addressedBuffers.assign(descriptor.addressedBuffers.begin(), descriptor.addressedBuffers.end());
  return pipeline;
}

Result<Owned<RenderPipeline>> RenderPipeline::create(const std::shared_ptr<Driver>& driver,
                                                     const RenderPipelineDescriptor& descriptor) {
  const std::shared_lock layoutsStay(driver->compileGate);
  NGPU_TRY(driver->checkNotLost());
  for (const VertexAttribute& attribute : descriptor.vertexAttributes) {
    if (!driver->adapter.missingVertexFormats.has(attribute.format)) continue;
    return fail(ErrorKind::Internal, "The driver cannot read the vertex format {}.", attribute.format);
  }
  Stages stages(*driver);
  NGPU_TRY(stages.add(VK_SHADER_STAGE_VERTEX_BIT, descriptor.vertexSpirv));
  if (!descriptor.fragmentSpirv.empty()) NGPU_TRY(stages.add(VK_SHADER_STAGE_FRAGMENT_BIT, descriptor.fragmentSpirv));

  const PrimitiveTopology topology = descriptor.primitive.topology;
  const VertexInput vertexInput(descriptor);
  const VkPipelineInputAssemblyStateCreateInfo assembly{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
      .topology = toVulkan(topology),
      .primitiveRestartEnable =
          topology == PrimitiveTopology::LineStrip || topology == PrimitiveTopology::TriangleStrip};
  const VkPipelineRasterizationStateCreateInfo rasterization = rasterizationState(descriptor);
  const VkPipelineMultisampleStateCreateInfo multisample{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
      .rasterizationSamples = static_cast<VkSampleCountFlagBits>(descriptor.multisample.count),
      .pSampleMask = &descriptor.multisample.mask,
      .alphaToCoverageEnable = descriptor.multisample.alphaToCoverageEnabled};
  const VkPipelineDepthStencilStateCreateInfo depthStencil = depthStencilState(descriptor);
  const Targets targets(descriptor, driver->adapter);

  const VkGraphicsPipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                          .pNext = &targets.rendering,
                                          .flags = createFlags(*driver),
                                          .stageCount = stages.count,
                                          .pStages = stages.infos.data(),
                                          .pVertexInputState = &vertexInput.info,
                                          .pInputAssemblyState = &assembly,
                                          .pViewportState = &kViewportState,
                                          .pRasterizationState = &rasterization,
                                          .pMultisampleState = &multisample,
                                          .pDepthStencilState = &depthStencil,
                                          .pColorBlendState = &targets.blend,
                                          .pDynamicState = &kDynamicState,
                                          .layout = descriptor.layout->handle()};
  VkPipeline handle = VK_NULL_HANDLE;
  NGPU_TRY(NGPU_VK(*driver, vkCreateGraphicsPipelines, VK_NULL_HANDLE, 1, &info, nullptr, &handle));
  return Owned<RenderPipeline>(new RenderPipeline(driver, handle, *descriptor.layout, descriptor.hidden));
}

}  // namespace ngpu::vulkan
