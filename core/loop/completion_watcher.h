// Follows numbered submissions to their completion, and is the watchdog over them. Any thread may call in.
//
// A background thread sleeps in the driver while a submission is unfinished. It waits for one at a time, oldest first,
// so the time that it waits is the time that the submission runs.
//
// Waking that thread costs more than a small submission takes. So while nobody waits, it looks for new submissions only
// every few milliseconds, and it ends when it finds none. A caller that wants a result first asks the driver itself.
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
    // Everything has completed, and nothing new has come for a moment.
    virtual void onCaughtUp() = 0;
    // A wait failed, or the watchdog ran out. The watcher has stopped.
    virtual void onFailure(Status failure) = 0;
    // The watchdog ran out. onFailure() follows.
    virtual void onOverrun() {}

   protected:
    ~Source() = default;
  };

  // A watchdog of 0 never runs out.
  CompletionWatcher(Source& source, double watchdogMs, WorkSite site)
      : source_(source), watchdogMs_(watchdogMs), site_(site) {}

  // `owner` keeps this watcher and its source alive while there is something to wait for.
  void noteSubmitted(uint64_t serial, const std::shared_ptr<void>& owner);
  // Calls back under the watcher's lock, in order of serial and then of call. Never, if the watcher stops first.
  // May block for some tens of microseconds, where work has lately been that quick.
  void whenComplete(uint64_t serial, Task callback);
  // Blocks until the submission has completed (true) or the watcher has stopped (false).
  bool await(uint64_t serial);
  // As last seen, which may be a few milliseconds ago.
  uint64_t unfinished();
  // Asks the driver if need be. Never blocks.
  bool isIdle();
  void stop();

 private:
  using Lock = std::unique_lock<std::mutex>;
  struct Waiter {
    uint64_t serial;
    Task callback;
  };

  bool poll(Lock& lock, uint64_t serial, std::chrono::nanoseconds timeout);
  void waitBriefly(Lock& lock, uint64_t serial);
  void noteCompleted(uint64_t serial);
  void hurry(uint64_t serial);
  void watch();
  Status waitFor(uint64_t serial) const;

  Source& source_;
  const double watchdogMs_;
  const WorkSite site_;
  std::mutex mutex_;
  std::condition_variable progress_;
  std::condition_variable demand_;  // Ends the thread's pause.
  std::deque<Waiter> waiters_;      // In order of serial.
  uint64_t submitted_ = 0;
  uint64_t wanted_ = 0;  // The last that somebody waits for.
  uint64_t completed_ = 0;
  uint32_t briefWaitsToSkip_ = 0;
  uint32_t backOff_ = 0;
  bool watching_ = false;
  bool stopped_ = false;
};

}  // namespace ngpu::loop
