#include "gpu/encoding/encoder.h"

#include "gpu/device.h"

namespace ngpu::gpu {
namespace {

// Only debuggers see these.
std::span<const char> shortened(std::string_view label) {
  constexpr size_t kLongest = 1024;
  size_t length = std::min(label.size(), kLongest);
  while (length > 0 && length < label.size() && (label[length] & 0xC0) == 0x80) length--;
  return {label.data(), length};
}

}  // namespace

Status Recording::checkSubmittable() const {
  for (const Ref<Object>& object : used) NGPU_TRY(object->checkSubmittable());
  return {};
}

void Encoder::open(Recording& recording) {
  state_ = State::Open;
  recording_ = &recording;
  useMark_ = device().newMark();
}

Status Encoder::close() {
  const State was = std::exchange(state_, State::Ended);
  if (was == State::Ended) return whyEnded();
  if (hasError()) return error_.copy();
  if (was == State::Locked) return invalid("A pass of {} is still open. Call its end() first.", *this);
  if (openDebugGroups_ > 0) return invalid("{} has {} debug groups that were not popped.", *this, openDebugGroups_);
  return {};
}

void Encoder::invalidate(Status error) {
  if (error_.ok() && !error.ok()) error_ = device().withCallSite(std::move(error));
}

void Encoder::invalidate(const char* call, Status error) {
  invalidate(label().empty() ? std::move(error).within("{}", call)
                             : std::move(error).within("{} in \"{}\"", call, label()));
}

Status Encoder::whyEnded() const { return invalid("{} has already ended, or could not be made.", *this); }

bool Encoder::refuse(const char* call) {
  if (state_ == State::Locked) {
    invalidate(call, invalid("A pass is open. Call its end() first."));
  } else {
    device().report(whyEnded().within("{}", call));
  }
  return false;
}

Status Encoder::pushDebugGroup(std::string_view label) {
  openDebugGroups_++;
  commands().append(cmd::PushDebugGroup{}, shortened(label));
  return {};
}

Status Encoder::popDebugGroup() {
  if (openDebugGroups_ == 0) return invalid("There is no debug group to pop.");
  openDebugGroups_--;
  commands().append(cmd::PopDebugGroup{});
  return {};
}

Status Encoder::insertDebugMarker(std::string_view label) {
  commands().append(cmd::InsertDebugMarker{}, shortened(label));
  return {};
}

}  // namespace ngpu::gpu
