// Waits that a thread can be got out of.
//
// A wait for the GPU may never end, and Node-API gives no notice when a blocked worker is told to terminate. So while
// such a thread waits, and only then, it wakes now and again to ask.
#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <utility>

#include "loop/threads.h"

namespace ngpu::loop {

// While it lives, long waits on this thread run `check`, under no lock. It may do whatever ends the wait.
class Interruption {
 public:
  explicit Interruption(Task check) : check_(std::move(check)), outer_(std::exchange(current_, this)) {}
  Interruption(const Interruption&) = delete;
  ~Interruption() { current_ = outer_; }

  template <class Predicate>
  static void wait(std::condition_variable& progress, std::unique_lock<std::mutex>& lock, Predicate done) {
    if (!current_) return progress.wait(lock, done);
    while (!progress.wait_for(lock, kPeriod, done)) {
      lock.unlock();
      current_->check_();
      lock.lock();
    }
  }

 private:
  static constexpr std::chrono::milliseconds kPeriod{100};
  static inline thread_local Interruption* current_ = nullptr;

  const Task check_;
  Interruption* const outer_;
};

}  // namespace ngpu::loop
