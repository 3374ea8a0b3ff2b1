#include "vulkan/context.h"

#include "vulkan/resources/buffer.h"

namespace ngpu::vulkan {

Context::Context(std::shared_ptr<Driver> sharedDriver, DeviceOptions deviceOptions)
    : driver(std::move(sharedDriver)),
      vk(driver->vk),
      options(std::move(deviceOptions)),
      bufferRequirements(Buffer::commonRequirements(*driver)),
      memory(driver, [this] { return shrink(); }),
      queue(*driver, memory),
      barriers(vk, queue),
      scope(*this),
      staging(*this, MemoryUse::Upload),
      scratch(*this, MemoryUse::Buffer),
      descriptors(*this),
      shaders(*this) {}

Status Context::beginRecording() {
  NGPU_TRY(queue.beginRecording());
  if (queue.isDone(queue.pending() - 1)) barriers.noteIdle();
  return {};
}

Status Context::submit() {
  if (!queue.isRecording()) return {};
  descriptors.close();
  barriers.releaseToHost();
  // A flush of mapped memory that failed has lost the device.
  NGPU_TRY(driver->checkNotLost());
  return queue.submit();
}

Status Context::retire() {
  NGPU_TRY(queue.retire());
  staging.trim();
  scratch.trim();
  return {};
}

bool Context::shrink() {
  // What was in flight may free a range of a block that stays.
  const auto held = [this] { return driver->progress->reserved.get() + driver->progress->inFlight.get(); };
  const uint64_t before = held();
  if (!retire().ok()) return false;
  staging.dropIdle();
  scratch.dropIdle();
  memory.removeSpareBlocks();
  return held() < before;
}

void Context::shutDown() {
  (void)driver->lose("The device was shut down.");
  staging.clear();
  scratch.clear();
  shaders.clear();
  zeros.reset();
  queue.forgetSets();
  while (children) children->release();
  driver->progress->reserved.set(0);
  driver->progress->inFlight.set(0);
  driver->progress->staging.set(0);
}

}  // namespace ngpu::vulkan
