// How long the compilations that are under way have run, for the watchdog of a GPU process. Any thread.
#pragma once

#include <chrono>
#include <list>
#include <mutex>

namespace ngpu::gpu {

class CompileClock {
  using Clock = std::chrono::steady_clock;

 public:
  // Lives as long as one compilation.
  class Timer {
   public:
    explicit Timer(CompileClock& clock) : clock_(clock) {
      const std::lock_guard lock(clock_.mutex_);
      start_ = clock_.starts_.insert(clock_.starts_.end(), Clock::now());
    }
    Timer(const Timer&) = delete;
    ~Timer() {
      const std::lock_guard lock(clock_.mutex_);
      clock_.starts_.erase(start_);
    }

   private:
    CompileClock& clock_;
    std::list<Clock::time_point>::iterator start_;
  };

  double longestMs() {
    const std::lock_guard lock(mutex_);
    return starts_.empty() ? 0 : std::chrono::duration<double, std::milli>(Clock::now() - starts_.front()).count();
  }

 private:
  std::mutex mutex_;
  std::list<Clock::time_point> starts_;  // Oldest first.
};

}  // namespace ngpu::gpu
