// Query sets. Waiting for a query that was never written can hang, so a set knows which have been, and the others
// resolve to zero. What records here needs a recording, outside any render pass.
#pragma once

#include <vector>

#include "vulkan/adapter/functions.h"
#include "vulkan/device_child.h"

namespace ngpu::vulkan {

enum class PassEdge : uint8_t { Beginning, End };

class QuerySet final : public DeviceChild {
 public:
  static Result<Owned<QuerySet>> create(Context& context, QueryType type, uint32_t count);
  QuerySet(Context& context, QueryType type, uint32_t count) : DeviceChild(&context), type_(type), written_(count) {}
  ~QuerySet() override { release(); }

  VkQueryPool handle() const { return handle_; }
  void setLabel(std::string_view label);

  // Resets queries that are sure to be written next.
  Status prepareWrite(uint32_t first, uint32_t count);
  Status writeTimestamp(uint32_t index, PassEdge edge);
  Status resolve(uint32_t first, uint32_t count, Buffer& destination, uint64_t offset);

 private:
  void releaseHandles() override;
  void copyResults(uint32_t first, uint32_t count, Buffer& destination, uint64_t offset);

  QueryType type_;
  VkQueryPool handle_ = VK_NULL_HANDLE;
  std::vector<bool> written_;
  Serial lastUse_ = 0;
};

}  // namespace ngpu::vulkan
