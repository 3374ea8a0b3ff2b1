// How far a device is on its way to being lost. It only ever moves forward. Any thread.
#pragma once

#include <atomic>
#include <cstdint>

namespace ngpu::gpu {

enum class LossState : uint8_t {
  Alive,
  Draining,   // The loss is decided. Batches that came before it still run, so that they report their errors.
  Stopped,    // Commands no longer run.
  Announced,  // JS has been sent event::Lost.
  Released,   // The objects are dropped. The backend goes when the last background job has ended.
};

class LossProgress {
 public:
  bool hasReached(LossState state) const { return state_.load() >= state; }
  // Gives the state before, so that one caller alone learns that it took a step.
  LossState advanceTo(LossState state) {
    LossState before = state_.load();
    while (before < state && !state_.compare_exchange_weak(before, state)) {
    }
    return before;
  }

 private:
  std::atomic<LossState> state_ = LossState::Alive;
};

}  // namespace ngpu::gpu
