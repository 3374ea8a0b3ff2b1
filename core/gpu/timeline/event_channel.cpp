#include "gpu/timeline/event_channel.h"

#include "policy/identity.h"

namespace ngpu::gpu {
namespace {

// A loop that never yields must not fill memory with its errors. The specification allows dropping them.
constexpr size_t kMaxUndeliveredEvents = 10000;

}  // namespace

void EventChannel::answer(Request request, Payload payload) const {
  adapter_.host->eventSink().post({{target_, request.number}, std::move(payload)});
}

void EventChannel::refuse(Request request, const Status& failure) const {
  answer(request, event::Refused{failure.kind(), messageOf(failure)});
}

std::string EventChannel::messageOf(const Status& failure) const {
  if (failure.kind() == ErrorKind::Validation) return failure.message();
  return policy::scrub(failure.message(), adapter_.properties(), adapter_.host->options().identifiers);
}

void EventChannel::notify(Payload payload) {
  notified_ = true;
  if (adapter_.host->eventSink().undelivered() < kMaxUndeliveredEvents) answer({}, std::move(payload));
}

}  // namespace ngpu::gpu
