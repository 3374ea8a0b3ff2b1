// GPUBuffer. JS holds the mapped bytes; this side knows only whether the GPU may use the buffer.
#pragma once

#include "base/math.h"
#include "gpu/encoding/usage_scope.h"
#include "gpu/object.h"
#include "gpu/resources/memory_charge.h"
#include "vulkan/device.h"

namespace ngpu::gpu {

class Buffer final : public ObjectOf<ObjectKind::Buffer> {
 public:
  using ObjectOf::ObjectOf;
  Status init(const GPUBufferDescriptor& descriptor);

  uint64_t size() const { return size_; }
  vulkan::Buffer* backend() const { return backend_.get(); }
  ScopeStamp& scopeStamp() { return scopeStamp_; }

  // Valid, and made with this BufferUsage flag.
  Status usableAs(uint32_t usage) const { return isValid() && (usage_ & usage) ? Status() : whyUnusableAs(usage); }
  Status checkRange(uint64_t offset, uint64_t size) const {
    return fitsWithin(offset, size, size_) ? Status() : whyOutOfRange(offset, size);
  }
  // What a size that is left out means.
  uint64_t sizeFrom(uint64_t offset) const { return offset < size_ ? size_ - offset : 0; }

  Status checkSubmittable() const override;
  void publishLabel() override;

  // Commands.
  Status mapAsync(Request request, uint32_t mode, uint64_t offset, std::optional<uint64_t> size);
  // Gives a buffer that is mapped at creation a part of its contents.
  Status initialize(uint64_t offset, Bytes data);
  Status unmap();
  Status destroy();

 private:
  enum class State : uint8_t { Available, MappedAtCreation, Mapped, Destroyed };

  Status validateMap(uint32_t mode, uint64_t offset, uint64_t size) const;
  Status startMap(Request request, uint64_t offset, uint64_t size);
  [[gnu::cold]] Status whyUnusableAs(uint32_t usage) const;
  [[gnu::cold]] Status whyOutOfRange(uint64_t offset, uint64_t size) const;

  uint64_t size_ = 0;
  uint32_t usage_ = 0;
  State state_ = State::Available;
  ScopeStamp scopeStamp_;
  MemoryCharge charge_;
  vulkan::Owned<vulkan::Buffer> backend_;
};

}  // namespace ngpu::gpu
