#include "loop/completion_watcher.h"

#include <algorithm>
#include <utility>

#include "loop/interruption.h"

namespace ngpu::loop {
namespace {

using std::chrono::nanoseconds;

// A year. Longer would overflow a driver's deadline, and is as good as never.
constexpr double kLongestWatchdogMs = 365.0 * 24 * 3600 * 1000;
constexpr std::chrono::milliseconds kPause(4);
// About what it costs to have another thread wait instead, and wake the event loop.
constexpr std::chrono::microseconds kBriefWait(60);
constexpr uint32_t kLongestBackOff = 63;

}  // namespace

void CompletionWatcher::noteSubmitted(uint64_t serial, const std::shared_ptr<void>& owner) {
  {
    const std::lock_guard lock(mutex_);
    submitted_ = serial;
    if (stopped_ || std::exchange(watching_, true)) return;
  }
  spawn([this, owner] { watch(); });
}

void CompletionWatcher::whenComplete(uint64_t serial, Task callback) {
  Lock lock(mutex_);
  waitBriefly(lock, serial);
  if (stopped_) return;
  if (serial <= completed_) return callback();
  const auto isBefore = [](uint64_t wanted, const Waiter& waiter) { return wanted < waiter.serial; };
  waiters_.insert(std::upper_bound(waiters_.begin(), waiters_.end(), serial, isBefore), {serial, std::move(callback)});
  hurry(serial);
}

bool CompletionWatcher::await(uint64_t serial) {
  Lock lock(mutex_);
  hurry(serial);
  Interruption::wait(progress_, lock, [&] { return stopped_ || completed_ >= serial; });
  return !stopped_;
}

uint64_t CompletionWatcher::unfinished() {
  const std::lock_guard lock(mutex_);
  return submitted_ - completed_;
}

bool CompletionWatcher::isIdle() {
  Lock lock(mutex_);
  return completed_ == submitted_ || (!stopped_ && poll(lock, submitted_, {}) && completed_ == submitted_);
}

void CompletionWatcher::stop() {
  const std::lock_guard lock(mutex_);
  stopped_ = true;
  waiters_.clear();
  progress_.notify_all();
  demand_.notify_one();
}

// A failure is left for the thread to find, since a lost device fails every later wait too.
bool CompletionWatcher::poll(Lock& lock, uint64_t serial, nanoseconds timeout) {
  lock.unlock();
  auto finished = source_.waitFor(serial, timeout);
  lock.lock();
  if (!finished.ok() || !*finished) return false;
  noteCompleted(serial);
  return true;
}

// Each wait in vain doubles the number of those that only ask, so long work seldom pays for one.
void CompletionWatcher::waitBriefly(Lock& lock, uint64_t serial) {
  if (stopped_ || serial <= completed_) return;
  const bool skips = briefWaitsToSkip_ > 0;
  if (poll(lock, serial, skips ? nanoseconds() : kBriefWait)) {
    briefWaitsToSkip_ = backOff_ = 0;
  } else if (skips) {
    briefWaitsToSkip_--;
  } else {
    briefWaitsToSkip_ = backOff_;
    backOff_ = std::min(2 * backOff_ + 1, kLongestBackOff);
  }
}

void CompletionWatcher::noteCompleted(uint64_t serial) {
  completed_ = std::max(completed_, serial);
  for (; !waiters_.empty() && waiters_.front().serial <= serial; waiters_.pop_front()) waiters_.front().callback();
  progress_.notify_all();
}

void CompletionWatcher::hurry(uint64_t serial) {
  wanted_ = std::max(wanted_, serial);
  if (completed_ < serial) demand_.notify_one();
}

void CompletionWatcher::watch() {
  Lock lock(mutex_);
  for (uint64_t seen = 0; !stopped_ && seen != submitted_;) {
    for (seen = submitted_; !stopped_ && completed_ < seen;) {
      const uint64_t next = completed_ + 1;
      lock.unlock();
      if (Status status = waitFor(next); !status.ok()) {
        stop();
        return source_.onFailure(std::move(status));
      }
      lock.lock();
      noteCompleted(next);
    }
    demand_.wait_for(lock, kPause, [this] { return stopped_ || completed_ < wanted_; });
  }
  watching_ = false;
  lock.unlock();
  source_.onCaughtUp();
}

Status CompletionWatcher::waitFor(uint64_t serial) const {
  const bool limited = watchdogMs_ > 0 && watchdogMs_ < kLongestWatchdogMs;
  const nanoseconds timeout = limited ? nanoseconds(static_cast<int64_t>(watchdogMs_ * 1e6)) : nanoseconds::max();
  Status failure;
  const WaitResult result = waitForGpu(site_, timeout, [&](nanoseconds slice) {
    auto finished = source_.waitFor(serial, slice);
    if (finished.ok()) return *finished;
    failure = std::move(finished).status();
    return true;
  });
  if (result == WaitResult::Finished) return failure;
  if (result == WaitResult::Exiting) return fail(ErrorKind::DeviceLost, "The process is exiting.");
  source_.onOverrun();
  return fail(
      ErrorKind::DeviceLost,
      "The watchdog gave up on a submission that ran for more than {} ms (watchdogMs). It may still be running; "
      "with isolation: 'process' it would have been killed.",
      watchdogMs_);
}

}  // namespace ngpu::loop
