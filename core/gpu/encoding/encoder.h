// What every encoder shares: the specification's encoder state, debug groups, and the recording that it adds to.
//
// A command's error is not reported at once. It invalidates the encoder, which ignores what follows, and finish()
// reports it. So a command runs only on an encoder that is open and has had no error.
#pragma once

#include <vector>

#include "gpu/object.h"
#include "vulkan/commands/command_list.h"

namespace ngpu::gpu {

struct Recording {
  vulkan::CommandList commands;
  // Whatever the commands point at. An object may be listed more than once.
  std::vector<Ref<Object>> used;

  Status checkSubmittable() const;
};

class Encoder : public Object {
 public:
  using Object::Object;

  // The specification's "validate the encoder state".
  bool accepts(const char* call) { return state_ == State::Open ? error_.ok() : refuse(call); }
  // Takes the result of a command that was accepted.
  void absorb(const char* call, Status status) {
    if (!status.ok()) invalidate(call, std::move(status));
  }

  // Commands.
  Status pushDebugGroup(std::string_view label);
  Status popDebugGroup();
  Status insertDebugMarker(std::string_view label);

 protected:
  enum class State : uint8_t { Open, Locked, Ended };

  void open(Recording& recording);
  // Ends the encoder, and gives the reason why what it recorded cannot be used, if there is one.
  Status close();
  // Keeps the first error only.
  void invalidate(Status error);
  [[gnu::cold]] void invalidate(const char* call, Status error);
  Status whyEnded() const;

  State state() const { return state_; }
  void setState(State state) { state_ = state; }
  bool hasError() const { return !error_.ok(); }
  Recording& recording() const { return *recording_; }
  vulkan::CommandList& commands() const { return recording_->commands; }
  void use(Object& object) {
    if (object.mark(useMark_)) recording_->used.emplace_back(&object);
  }

 private:
  [[gnu::cold]] bool refuse(const char* call);

  State state_ = State::Ended;
  Status error_;
  Recording* recording_ = nullptr;
  uint64_t useMark_ = 0;
  uint32_t openDebugGroups_ = 0;
};

}  // namespace ngpu::gpu
