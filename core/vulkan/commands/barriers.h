// Pipeline barriers, worked out from what each command is about to use.
//
// The uses declared between two calls of flush() are one scope: they may not conflict with each other. flush() records
// at most one barrier, and none when nothing conflicts with earlier work.
//
// Buffers: an epoch is the work since the last memory barrier. A buffer remembers only the epochs of its last read and
// write. One conflict ends the epoch for all buffers at once, so that a run of independent work costs one barrier.
// That barrier waits for the stages that the epoch used, and holds back those that its buffers' usages allow.
// Images: each mip level and layer has its layout and the stages that last used it. Depth and stencil move together.
#pragma once

#include <vector>

#include "vulkan/adapter/functions.h"
#include "vulkan/device.h"

namespace ngpu::vulkan {

class Queue;

struct AccessMasks {
  VkPipelineStageFlags2 stages = 0;
  VkAccessFlags2 access = 0;

  void add(const AccessMasks& other) {
    stages |= other.stages;
    access |= other.access;
  }
};

// All that the GPU may do to a buffer with these BufferUsage flags.
AccessMasks possibleUsesOf(uint32_t usage);

struct BufferHazards {
  uint64_t readEpoch = 0;
  uint64_t writeEpoch = 0;
  uint64_t writtenBegin = 0;  // The bounds of all that was written in writeEpoch.
  uint64_t writtenEnd = 0;
};

struct Subresources {
  uint32_t baseMip = 0;
  uint32_t mipCount = 1;
  uint32_t baseLayer = 0;
  uint32_t layerCount = 1;
  bool operator==(const Subresources&) const = default;
};

struct ImageUse {
  VkImageLayout layout;
  VkPipelineStageFlags2 stages;
  VkAccessFlags2 access;
};

inline constexpr ImageUse kTransferSource{VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT,
                                          VK_ACCESS_2_TRANSFER_READ_BIT};
inline constexpr ImageUse kTransferDestination{VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
                                               VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT, VK_ACCESS_2_TRANSFER_WRITE_BIT};

struct ImageState {
  VkImageLayout layout = VK_IMAGE_LAYOUT_UNDEFINED;
  VkPipelineStageFlags2 stages = 0;
  VkAccessFlags2 access = 0;
  uint64_t scope = 0;  // The last that used it.
  bool operator==(const ImageState&) const = default;
};

class Barriers {
 public:
  Barriers(const DeviceFunctions& vk, const Queue& queue) : vk_(vk), queue_(queue) {}

  // Each of these also marks the resource as used by the open submission.
  void read(Buffer& buffer, VkPipelineStageFlags2 stages);
  void write(Buffer& buffer, VkPipelineStageFlags2 stages, VkAccessFlags2 access, uint64_t offset, uint64_t size);
  void transferRead(Buffer& buffer) { read(buffer, VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT); }
  void transferWrite(Buffer& buffer, uint64_t offset, uint64_t size) {
    write(buffer, VK_PIPELINE_STAGE_2_ALL_TRANSFER_BIT, VK_ACCESS_2_TRANSFER_WRITE_BIT, offset, size);
  }
  // Within a scope, the first use of a subresource must allow for all the later ones.
  void use(Texture& texture, const Subresources& range, const ImageUse& use);
  void flush();

  // All submitted work has completed, so nothing can conflict with it.
  void noteIdle() { beginEpoch(); }
  // Ends a submission: makes what it wrote to mapped memory visible to the host.
  void releaseToHost();

 private:
  struct BufferUse {
    BufferHazards* hazards;
    uint64_t writtenBegin, writtenEnd;  // Equal for a read.
  };
  // The two sides of the barrier that would follow some work.
  struct Masks {
    AccessMasks before;
    AccessMasks after;
  };

  void beginEpoch();
  ImageState transition(const Texture& texture, const Subresources& range, const ImageState& state,
                        const ImageUse& use);
  void record(const Masks* memory);

  const DeviceFunctions& vk_;
  const Queue& queue_;
  uint64_t epoch_ = 1;
  uint64_t scope_ = 1;
  Masks epochMasks_;
  Masks scopeMasks_;
  bool conflicts_ = false;
  AccessMasks mappedWrites_;  // Of the open submission.
  std::vector<BufferUse> bufferUses_;
  std::vector<VkImageMemoryBarrier2> imageBarriers_;
};

}  // namespace ngpu::vulkan
