#include "vulkan/resources/sampler.h"

#include <algorithm>

#include "vulkan/context.h"
#include "vulkan/resources/enum_map.h"

namespace ngpu::vulkan {

Owned<Sampler> Sampler::create(Context* context, const SamplerDescriptor& d) {
  std::string key = "S";
  appendToKey(key, d.addressModeU, d.addressModeV, d.addressModeW, d.magFilter, d.minFilter, d.mipmapFilter,
              d.lodMinClamp, d.lodMaxClamp, d.compare.has_value(), d.compare.value_or(CompareFunction::Never),
              d.maxAnisotropy);
  if (Owned<Sampler> equal = context ? context->findInterned<Sampler>(key) : nullptr) return equal;
  return Owned<Sampler>(new Sampler(context, std::move(key), d));
}

Status Sampler::prepare() {
  NGPU_TRY(checkNotReleased());
  if (!handle_) {
    NGPU_TRY(makeRoom(*context_));
    NGPU_TRY(createHandle());
  }
  lastUse_ = context_->queue.pending();
  return {};
}

Status Sampler::sweep(Context& context) {
  NGPU_TRY(context.queue.retire());
  context.samplerSweeps++;
  std::erase_if(context.samplersWithHandles, [&](Sampler* sampler) {
    if (context.queue.isDone(sampler->lastUse_)) sampler->dropHandle();
    return !sampler->handle_;
  });
  return {};
}

Status Sampler::makeRoom(Context& context) {
  Driver& driver = *context.driver;
  const uint32_t most =
      driver.switches.maxSamplers ? driver.switches.maxSamplers : driver.adapter.limits.maxSamplerAllocationCount;
  if (driver.samplerCount < most) return {};
  NGPU_TRY(sweep(context));
  if (driver.samplerCount < most) return {};
  NGPU_TRY(driver.wait(context.queue.pending() - 1, std::chrono::nanoseconds::max()).status());
  NGPU_TRY(sweep(context));
  if (driver.samplerCount < most) return {};
  return fail(ErrorKind::OutOfMemory,
              "One submit() uses more than {} different samplers, which is all that the driver can hold at once. "
              "Spread the work over several calls.",
              most);
}

Status Sampler::createHandle() {
  Driver& driver = *context_->driver;
  const SamplerDescriptor& d = descriptor_;
  const float anisotropy = std::min<float>(d.maxAnisotropy, driver.adapter.limits.maxSamplerAnisotropy);
  const VkSamplerCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
      .magFilter = toVulkan(d.magFilter),
      .minFilter = toVulkan(d.minFilter),
      .mipmapMode = toVulkan(d.mipmapFilter),
      .addressModeU = toVulkan(d.addressModeU),
      .addressModeV = toVulkan(d.addressModeV),
      .addressModeW = toVulkan(d.addressModeW),
      .anisotropyEnable = anisotropy > 1 && driver.adapter.features.base.features.samplerAnisotropy,
      .maxAnisotropy = anisotropy,
      .compareEnable = d.compare.has_value(),
      .compareOp = toVulkan(d.compare.value_or(CompareFunction::Never)),
      .minLod = d.lodMinClamp,
      .maxLod = d.lodMaxClamp};
  NGPU_TRY(NGPU_VK_CREATE(driver, vkCreateSampler, info, handle_));
  driver.samplerCount++;
  context_->samplersWithHandles.insert(this);
  return {};
}

void Sampler::dropHandle() {
  context_->queue.discard(lastUse_, VK_OBJECT_TYPE_SAMPLER, std::exchange(handle_, VK_NULL_HANDLE));
}

void Sampler::releaseHandles() {
  Interned::releaseHandles();
  context_->samplersWithHandles.erase(this);
  dropHandle();
}

}  // namespace ngpu::vulkan
