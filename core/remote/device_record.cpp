#include "remote/device_record.h"

#include "base/math.h"

namespace ngpu::remote {
namespace {

namespace event = protocol::event;

template <class... Kinds>
bool isOneOf(const protocol::Payload& payload) {
  return (std::holds_alternative<Kinds>(payload) || ...);
}

}  // namespace

bool DeviceRecord::admit(const protocol::Event& event) {
  const protocol::Payload& payload = event.payload;
  if (isOneOf<event::Adapters, event::Mapped>(payload)) return false;
  if (event.address.request == 0) {
    const auto* idle = std::get_if<event::Idle>(&payload);
    if (!idle) return !isOneOf<event::Done, event::Refused, event::Messages>(payload);
    return std::exchange(batchesFinished, idle->batches) < idle->batches && idle->batches <= batchesSent;
  }
  if (isOneOf<event::Idle, event::Lost, event::Warning>(payload)) return false;
  const auto mapping = mappings.find(event.address.request);
  if (mapping == mappings.end()) return true;
  if (mapping->second.isFilled || !isOneOf<event::Refused>(payload)) return false;
  mappings.erase(mapping);
  return true;
}

bool DeviceRecord::admit(message::Mapped& mapped) {
  const auto found = mappings.find(mapped.address.request);
  if (found == mappings.end()) return false;
  MappedRange& range = found->second;
  if (range.isFilled || mapped.bytes.size() != (range.block ? 0 : range.size)) return false;
  range.bytes = std::move(mapped.bytes);
  range.isFilled = true;
  return true;
}

const uint8_t* DeviceRecord::findMapped(uint32_t mapping, uint64_t offset, uint64_t size) const {
  const auto found = mappings.find(mapping);
  if (found == mappings.end()) return nullptr;
  const MappedRange& range = found->second;
  if (!range.isFilled || offset < range.offset || !fitsWithin(offset - range.offset, size, range.size)) return nullptr;
  return (range.block ? range.block->start() : range.bytes.data()) + (offset - range.offset);
}

}  // namespace ngpu::remote
