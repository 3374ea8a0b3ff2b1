#include "gpu/resources/sampler.h"

#include "gpu/device.h"

namespace ngpu::gpu {

Status Sampler::init(const GPUSamplerDescriptor& descriptor) {
  if (descriptor.lodMinClamp < 0 || descriptor.lodMaxClamp < descriptor.lodMinClamp) {
    return invalid("lodMinClamp ({}) is not from 0 to lodMaxClamp ({}).", descriptor.lodMinClamp,
                   descriptor.lodMaxClamp);
  }
  const int linearFilters = (descriptor.magFilter == FilterMode::Linear) +
                            (descriptor.minFilter == FilterMode::Linear) +
                            (descriptor.mipmapFilter == MipmapFilterMode::Linear);
  if (descriptor.maxAnisotropy == 0) return invalid("maxAnisotropy is 0, and must be at least 1.");
  if (descriptor.maxAnisotropy > 1 && linearFilters != 3) {
    return invalid("maxAnisotropy is {}, so magFilter ({}), minFilter ({}) and mipmapFilter ({}) must all be 'linear'.",
                   descriptor.maxAnisotropy, descriptor.magFilter, descriptor.minFilter, descriptor.mipmapFilter);
  }
  compares_ = descriptor.compare.has_value();
  filters_ = linearFilters > 0;
  backend_ = device().backend().createSampler({
      .addressModeU = descriptor.addressModeU,
      .addressModeV = descriptor.addressModeV,
      .addressModeW = descriptor.addressModeW,
      .magFilter = descriptor.magFilter,
      .minFilter = descriptor.minFilter,
      .mipmapFilter = descriptor.mipmapFilter,
      .lodMinClamp = descriptor.lodMinClamp,
      .lodMaxClamp = descriptor.lodMaxClamp,
      .compare = descriptor.compare,
      .maxAnisotropy = static_cast<uint16_t>(std::min<uint32_t>(descriptor.maxAnisotropy, UINT16_MAX)),
  });
  return {};
}

Status Sampler::usableAs(SamplerBindingType type) const {
  NGPU_TRY(usable());
  if (compares_ != (type == SamplerBindingType::Comparison)) {
    return invalid("{} has {} compare function, but the layout wants a {} sampler.", *this, compares_ ? "a" : "no",
                   type);
  }
  if (filters_ && type == SamplerBindingType::NonFiltering) {
    return invalid("{} has a 'linear' filter, but the layout wants a 'non-filtering' sampler.", *this);
  }
  return {};
}

}  // namespace ngpu::gpu
