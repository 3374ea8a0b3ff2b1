#include "gpu/resources/query_set.h"

#include "gpu/device.h"

namespace ngpu::gpu {

Status QuerySet::init(const GPUQuerySetDescriptor& descriptor) {
  if (descriptor.type == QueryType::Timestamp) {
    NGPU_TRY(device().capabilities().requireFeature(FeatureName::TimestampQuery, "The type 'timestamp'"));
  }
  if (descriptor.count > kMaxQueries) return invalid("count ({}) is over {}.", descriptor.count, kMaxQueries);
  type_ = descriptor.type;
  count_ = descriptor.count;
  NGPU_TRY_ASSIGN(backend_, device().backend().createQuerySet(type_, count_));
  return {};
}

Status QuerySet::usableAs(QueryType type) const {
  NGPU_TRY(usable());
  return type == type_ ? Status() : invalid("{} has the type {}, not {}.", *this, type_, type);
}

Status QuerySet::checkIndex(std::string_view what, uint32_t index) const {
  return index < count_ ? Status() : invalid("{} ({}) is not below the count of {} ({}).", what, index, *this, count_);
}

Result<vulkan::TimestampWrites> QuerySet::timestampWrites(std::optional<uint32_t> begin,
                                                          std::optional<uint32_t> end) const {
  NGPU_TRY(usableAs(QueryType::Timestamp));
  if (!begin && !end) return invalid("timestampWrites has neither beginningOfPassWriteIndex nor endOfPassWriteIndex.");
  if (begin == end) return invalid("timestampWrites names the query {} twice.", *begin);
  if (begin) NGPU_TRY(checkIndex("beginningOfPassWriteIndex", *begin));
  if (end) NGPU_TRY(checkIndex("endOfPassWriteIndex", *end));
  return vulkan::TimestampWrites{backend(), begin.value_or(vulkan::TimestampWrites::kNone),
                                 end.value_or(vulkan::TimestampWrites::kNone)};
}

Status QuerySet::checkSubmittable() const { return destroyed_ ? invalid("{} is destroyed.", *this) : Status(); }

void QuerySet::publishLabel() { device().backend().setLabel(*backend_, label()); }

Status QuerySet::destroy() {
  if (isValid() && !destroyed_) device().backend().destroy(*backend_);
  destroyed_ = true;
  return {};
}

}  // namespace ngpu::gpu
