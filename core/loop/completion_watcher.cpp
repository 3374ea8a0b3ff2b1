#include "loop/completion_watcher.h"

#include <algorithm>

#include "loop/interruption.h"

namespace ngpu::loop {
namespace {

// A year. Longer would overflow a driver's deadline, and is as good as never.
constexpr double kLongestWatchdogMs = 365.0 * 24 * 3600 * 1000;

}  // namespace

void CompletionWatcher::noteSubmitted(uint64_t serial, const std::shared_ptr<Source>& source) {
  {
    const std::lock_guard lock(mutex_);
    submitted_ = serial;
    if (stopped_ || watching_ || completed_ == submitted_) return;
    watching_ = true;
  }
  spawn([this, source] { watch(*source); });
}

bool CompletionWatcher::skipTo(uint64_t serial) {
  const std::lock_guard lock(mutex_);
  if (watching_) return false;
  completed_ = submitted_ = serial;
  return true;
}

void CompletionWatcher::whenComplete(uint64_t serial, Task callback) {
  const std::lock_guard lock(mutex_);
  if (stopped_) return;
  if (serial <= completed_) return callback();
  const auto isBefore = [](uint64_t wanted, const Waiter& waiter) { return wanted < waiter.serial; };
  waiters_.insert(std::upper_bound(waiters_.begin(), waiters_.end(), serial, isBefore), {serial, std::move(callback)});
}

bool CompletionWatcher::await(uint64_t serial) {
  std::unique_lock lock(mutex_);
  Interruption::wait(progress_, lock, [&] { return stopped_ || completed_ >= serial; });
  return !stopped_;
}

uint64_t CompletionWatcher::unfinished() {
  const std::lock_guard lock(mutex_);
  return submitted_ - completed_;
}

void CompletionWatcher::stop() {
  const std::lock_guard lock(mutex_);
  stopped_ = true;
  waiters_.clear();
  progress_.notify_all();
}

void CompletionWatcher::watch(Source& source) {
  std::unique_lock lock(mutex_);
  while (!stopped_ && completed_ < submitted_) {
    const uint64_t next = completed_ + 1;
    lock.unlock();
    if (Status status = waitFor(source, next); !status.ok()) {
      stop();
      return source.onFailure(std::move(status));
    }
    lock.lock();
    completed_ = next;
    for (; !waiters_.empty() && waiters_.front().serial <= next; waiters_.pop_front()) waiters_.front().callback();
    progress_.notify_all();
  }
  watching_ = false;
  lock.unlock();
  source.onCaughtUp();
}

Status CompletionWatcher::waitFor(Source& source, uint64_t serial) const {
  using std::chrono::nanoseconds;
  const bool limited = watchdogMs_ > 0 && watchdogMs_ < kLongestWatchdogMs;
  const nanoseconds timeout = limited ? nanoseconds(static_cast<int64_t>(watchdogMs_ * 1e6)) : nanoseconds::max();
  bool finished = false;
  do {
    NGPU_TRY_ASSIGN(finished, source.waitFor(serial, timeout));
  } while (!finished && !limited);
  if (finished) return {};
  return fail(ErrorKind::DeviceLost, "The watchdog stopped a submission that ran for more than {} ms (watchdogMs).",
              watchdogMs_);
}

}  // namespace ngpu::loop
