// Follows numbered submissions to their completion, and is the watchdog over them.
//
// A thread sleeps in the driver while, and only while, a submission is unfinished. It waits for one at a time, oldest
// first, so the time that it waits is the time that the submission runs. Any thread may call in.
#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <memory>
#include <mutex>

#include "base/status.h"
#include "loop/threads.h"

namespace ngpu::loop {

class CompletionWatcher {
 public:
  class Source {
   public:
    // Sleeps until the submission has completed (true) or the time is up (false).
    virtual Result<bool> waitFor(uint64_t serial, std::chrono::nanoseconds timeout) = 0;
    virtual void onCaughtUp() = 0;
    // A wait failed, or the watchdog ran out. The watcher has stopped.
    virtual void onFailure(Status failure) = 0;

   protected:
    ~Source() = default;
  };

  // A watchdog of 0 never runs out.
  explicit CompletionWatcher(double watchdogMs) : watchdogMs_(watchdogMs) {}

  // `source` owns this watcher, and is kept alive while there is something to wait for.
  void noteSubmitted(uint64_t serial, const std::shared_ptr<Source>& source);
  // In place of noteSubmitted(), for a submission that has completed already. False if a thread is still watching,
  // which must then be told of it.
  bool skipTo(uint64_t serial);
  // Calls back under the watcher's lock, in order of serial and then of call. Never, if the watcher stops first.
  void whenComplete(uint64_t serial, Task callback);
  // Blocks until the submission has completed (true) or the watcher has stopped (false).
  bool await(uint64_t serial);
  uint64_t unfinished();
  void stop();

 private:
  struct Waiter {
    uint64_t serial;
    Task callback;
  };

  void watch(Source& source);
  Status waitFor(Source& source, uint64_t serial) const;

  const double watchdogMs_;
  std::mutex mutex_;
  std::condition_variable progress_;
  std::deque<Waiter> waiters_;  // In order of serial.
  uint64_t submitted_ = 0;
  uint64_t completed_ = 0;
  bool watching_ = false;
  bool stopped_ = false;
};

}  // namespace ngpu::loop
