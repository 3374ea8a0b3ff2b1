// What a command buffer has bound, beside what the commands have asked for. Only the difference is recorded, and only
// when a draw or dispatch needs it. The state carries over from pass to pass, as Vulkan's does.
#pragma once

#include <array>
#include <cstring>
#include <span>

#include "vulkan/context.h"
#include "vulkan/pipeline/bindings.h"
#include "vulkan/pipeline/pipelines.h"

namespace ngpu::vulkan {

// The pipeline and the bind groups of compute, or of graphics.
class BindPoint {
 public:
  explicit BindPoint(VkPipelineBindPoint point) : point_(point) {}

  Pipeline& pipeline() const { return *pipeline_; }
  BindGroup& group(uint32_t index) const { return *groups_[index].group; }
  // Of the start of a buffer's binding, its dynamic offset included.
  VkDeviceAddress addressOf(SlotOfGroup binding) const;

  void setPipeline(Pipeline& pipeline) { pipeline_ = &pipeline; }
  // `offsets` must stay where they are until the submit ends.
  void setGroup(uint32_t index, BindGroup* group, std::span<const uint32_t> offsets);
  // The groups have their sets by now.
  Status apply(Context& context) {
    if (pipeline_ != boundPipeline_) bindPipeline(context);
    if (context.descriptors.lastUser && context.descriptors.lastUser != this) staleGroups_ = ~0u;
    return staleGroups_ & boundLayout_->neededGroups() ? bindGroups(context) : Status();
  }
  // Something else was bound in between.
  void forget();

 private:
  struct Group {
    BindGroup* group = nullptr;
    std::span<const uint32_t> offsets;
  };

  void bindPipeline(Context& context);
  Status bindGroups(Context& context);

  VkPipelineBindPoint point_;
  Pipeline* pipeline_ = nullptr;
  Pipeline* boundPipeline_ = nullptr;
  const PipelineLayout* boundLayout_ = nullptr;
  std::array<Group, kMaxBindGroups> groups_;
  uint32_t staleGroups_ = 0;
};

// Where to bind an index buffer. The rest of its offset is added to each draw's first index: that saves binding it
// again for every mesh, and lavapipe 22 ignores the offset of the binding in an indirect draw.
constexpr uint64_t boundOffsetOf(const cmd::SetIndexBuffer& binding) {
  return binding.size ? binding.offset & ~uint64_t{INT32_MAX} : 0;
}

class BoundState {
 public:
  explicit BoundState(Context& context) : context_(context), internalRuns_(context.shaders.runs()) {}

  void setImmediates(uint32_t offset, std::span<const uint8_t> bytes);
  // Sets what every render pass starts with.
  void resetDynamicState(VkExtent2D size);
  void set(const cmd::SetViewport& viewport);
  void set(const cmd::SetScissorRect& scissor) { change(scissor_, scissor, kScissor); }
  void set(const cmd::SetBlendConstant& constant) { change(blendConstant_, constant, kBlendConstant); }
  void set(const cmd::SetStencilReference& reference) { change(stencilReference_, reference, kStencilReference); }
  // The buffers are prepared by now.
  void set(const cmd::SetVertexBuffer& binding);
  void set(const cmd::SetIndexBuffer& binding);

  // Takes note of any internal shader that has run.
  void catchUp();
  Status applyForDispatch();
  Status applyForDraw() {
    NGPU_TRY(graphics.apply(context_));
    if (stale_) applyStale();
    return {};
  }

  BindPoint compute{VK_PIPELINE_BIND_POINT_COMPUTE};
  BindPoint graphics{VK_PIPELINE_BIND_POINT_GRAPHICS};

 private:
  enum Part : uint8_t {
    kViewport = 1,
    kScissor = 2,
    kBlendConstant = 4,
    kStencilReference = 8,
    kConstants = 16,
  };
  struct BufferBinding {
    VkBuffer buffer = VK_NULL_HANDLE;
    uint64_t offset = 0;
    bool operator==(const BufferBinding&) const = default;
  };

  // Compares bits, since to a driver -0 is not 0.
  void change(void* current, const void* wanted, size_t size, Part part) {
    if (std::memcmp(current, wanted, size) == 0) return;
    std::memcpy(current, wanted, size);
    stale_ |= part;
  }
  template <class T>
  void change(T& current, const T& wanted, Part part) {
    change(&current, &wanted, sizeof(T), part);
  }
  void applyStale();
  void pushConstants(const BindPoint& point);
  void pushBufferAddresses(const ComputePipeline& pipeline);

  Context& context_;
  uint64_t internalRuns_;
  uint8_t stale_ = kViewport | kScissor | kBlendConstant | kStencilReference;
  bool hasConstants_ = false;
  std::array<uint8_t, kPushConstants.size> constants_{};
  std::array<VkDeviceAddress, kMaxBufferAddresses> addresses_{};
  cmd::SetViewport viewport_{};
  cmd::SetScissorRect scissor_{};
  cmd::SetBlendConstant blendConstant_{};
  cmd::SetStencilReference stencilReference_{};
  std::array<BufferBinding, kMaxVertexBuffers> vertexBuffers_;
  BufferBinding indexBuffer_;
  IndexFormat indexFormat_{};
};

}  // namespace ngpu::vulkan
