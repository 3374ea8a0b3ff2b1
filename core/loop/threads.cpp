#include "loop/threads.h"

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "platform/exit.h"
#include "platform/library.h"
#include "platform/threads.h"

namespace ngpu::loop {
namespace {

constexpr size_t kMaxIdleThreads = 8;
constexpr size_t kStackBytes = 16 << 20;  // Drivers' compilers recurse deeply.
// How long exit() waits for shaders on a software driver, and for anything else, which is sure to end.
constexpr std::chrono::milliseconds kExitGraceForShaders(150);
constexpr std::chrono::milliseconds kExitGrace(3000);
constexpr std::chrono::milliseconds kExitCheckPeriod(50);

std::atomic<bool> exiting = false;
std::atomic<size_t> softwareWaits = 0;

class Pool {
 public:
  // Never destroyed, as its threads outlive main().
  static Pool& instance() {
    static Pool* const pool = new Pool;
    return *pool;
  }

  void spawn(Task task) {
    std::unique_lock lock(mutex_);
    tasks_.push_back(std::move(task));
    unfinished_++;
    if (tasks_.size() > idle_) return startThread();
    lock.unlock();
    wake_.notify_one();
  }

  void spawnBounded(Task task) {
    {
      const std::lock_guard lock(mutex_);
      bounded_.push_back(std::move(task));
      if (boundedRunners_ >= cores_) return;
      boundedRunners_++;
    }
    spawn([this] {
      while (const Task next = takeBounded()) next();
    });
  }

  bool hasUnfinished() {
    const std::lock_guard lock(mutex_);
    return unfinished_ > 0;
  }

  // Whether all tasks finished in time. Either way, none starts afterwards.
  bool stop() {
    std::unique_lock lock(mutex_);
    if (stopped_) return true;
    exiting = true;
    const auto deadline = std::chrono::steady_clock::now() + kExitGrace;
    while (!quiet_.wait_for(lock, kExitGraceForShaders, [this] { return unfinished_ == 0; })) {
      if (softwareWaits > 0 || std::chrono::steady_clock::now() >= deadline) break;
    }
    stopped_ = true;
    return unfinished_ == 0;
  }

 private:
  void startThread() {
    if (platform::startThread([] { instance().work(); }, kStackBytes)) idle_++;
  }

  void work() {
    std::unique_lock lock(mutex_);
    do {
      wake_.wait(lock, [this] { return !tasks_.empty() && !stopped_; });
      idle_--;
      Task task = std::move(tasks_.front());
      tasks_.pop_front();
      lock.unlock();
      task();
      task = nullptr;
      lock.lock();
      if (--unfinished_ == 0) quiet_.notify_all();
    } while (++idle_ <= kMaxIdleThreads + tasks_.size());
    idle_--;
  }

  Task takeBounded() {
    const std::lock_guard lock(mutex_);
    if (bounded_.empty()) {
      boundedRunners_--;
      return nullptr;
    }
    Task task = std::move(bounded_.front());
    bounded_.pop_front();
    return task;
  }

  std::mutex mutex_;
  std::condition_variable wake_;
  std::condition_variable quiet_;
  std::deque<Task> tasks_;
  std::deque<Task> bounded_;
  size_t idle_ = 0;  // Includes threads that are still starting.
  size_t unfinished_ = 0;
  size_t boundedRunners_ = 0;
  const size_t cores_ = std::max(1u, std::thread::hardware_concurrency());
  bool stopped_ = false;
};

bool stopPool() {
  if (Pool::instance().stop()) return true;
  // Node's own handler, which would give the terminal back as it was, is about to be skipped.
  if (const auto resetTerminal = platform::Library::host().find<int (*)()>("uv_tty_reset_mode")) resetTerminal();
  return false;
}

}  // namespace

void spawn(Task task) { Pool::instance().spawn(std::move(task)); }

void spawnBounded(Task task) { Pool::instance().spawnBounded(std::move(task)); }

bool hasUnfinishedTasks() { return Pool::instance().hasUnfinished(); }

void guardExit() { platform::guardExitOfThread(stopPool); }

bool isExiting() { return exiting.load(std::memory_order_relaxed); }

WaitResult waitForGpu(WorkSite site, std::chrono::nanoseconds timeout,
                      const std::function<bool(std::chrono::nanoseconds)>& wait) {
  using std::chrono::nanoseconds;
  const bool isLimited = timeout != nanoseconds::max();
  const bool isSoftware = site == WorkSite::ThisProcess;
  for (;;) {
    const nanoseconds slice = isSoftware ? timeout : std::min<nanoseconds>(timeout, kExitCheckPeriod);
    softwareWaits += isSoftware;
    const bool finished = wait(slice);
    // A shader that has outrun its time stays counted, as nothing will tell of its end.
    if (!finished && isLimited && (timeout -= slice) <= nanoseconds()) return WaitResult::TimedOut;
    softwareWaits -= isSoftware;
    if (finished) return WaitResult::Finished;
    if (!isSoftware && isExiting()) return WaitResult::Exiting;
  }
}

}  // namespace ngpu::loop
