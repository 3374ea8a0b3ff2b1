// GPUQuerySet.
#pragma once

#include "gpu/object.h"
#include "vulkan/device.h"

namespace ngpu::gpu {

class QuerySet final : public ObjectOf<ObjectKind::QuerySet> {
 public:
  static constexpr uint32_t kMaxQueries = 4096;

  using ObjectOf::ObjectOf;
  Status init(const GPUQuerySetDescriptor& descriptor);

  uint32_t count() const { return count_; }
  vulkan::QuerySet* backend() const { return backend_.get(); }

  Status usableAs(QueryType type) const;
  Status checkIndex(std::string_view what, uint32_t index) const;
  // The timestampWrites of a pass.
  Result<vulkan::TimestampWrites> timestampWrites(std::optional<uint32_t> begin, std::optional<uint32_t> end) const;
  Status checkSubmittable() const override;
  void publishLabel() override;

  // Commands.
  Status destroy();

 private:
  QueryType type_{};
  uint32_t count_ = 0;
  bool destroyed_ = false;
  vulkan::Owned<vulkan::QuerySet> backend_;
};

}  // namespace ngpu::gpu
