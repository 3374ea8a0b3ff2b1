// The events of one device, on their way to JS.
#pragma once

#include <utility>

#include "gpu/host.h"
#include "gpu/stream/wire_types.h"

namespace ngpu::gpu {

class EventChannel {
 public:
  EventChannel(const Adapter& adapter, uint32_t target) : adapter_(adapter), target_(target) {}

  // Any thread.
  void answer(Request request, Payload payload) const;
  void refuse(Request request, const Status& failure) const;
  bool traces() const { return adapter_.host->options().traces; }
  // With the identifiers that the host masks left out.
  std::string messageOf(const Status& failure) const;

  // For tasks of the timeline: an uncaptured error or a warning.
  void notify(Payload payload);
  // Whether there was a notification since the last call.
  bool takeNotified() { return std::exchange(notified_, false); }

 private:
  const Adapter& adapter_;
  const uint32_t target_;
  bool notified_ = false;
};

}  // namespace ngpu::gpu
