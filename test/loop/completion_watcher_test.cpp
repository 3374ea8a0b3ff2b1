#include "loop/completion_watcher.h"

#include <gtest/gtest.h>

#include <atomic>
#include <latch>
#include <thread>
#include <vector>

namespace ngpu::loop {
namespace {

using namespace std::chrono_literals;

// Its submissions complete when it is told so.
struct FakeQueue final : CompletionWatcher::Source {
  explicit FakeQueue(double watchdogMs = 0, WorkSite site = WorkSite::ThisProcess) : watcher(*this, watchdogMs, site) {}

  Result<bool> waitFor(uint64_t serial, std::chrono::nanoseconds timeout) override {
    if (std::this_thread::get_id() == caller && timeout > 0ns) {
      blockingWaitsOfCaller++;
      if (isQuick) complete(serial);
    }
    std::unique_lock lock(mutex);
    return progress.wait_for(lock, std::min<std::chrono::nanoseconds>(timeout, 1h),
                             [&] { return completed >= serial; });
  }
  void onCaughtUp() override {
    caughtUp = true;
    caughtUp.notify_all();
  }
  void onFailure(Status status) override {
    failure = std::move(status);
    failed.count_down();
  }
  void complete(uint64_t serial) {
    const std::lock_guard lock(mutex);
    completed = serial;
    progress.notify_all();
  }

  CompletionWatcher watcher;
  const std::thread::id caller = std::this_thread::get_id();
  int blockingWaitsOfCaller = 0;
  bool isQuick = false;  // Work ends within any wait of the caller's.
  std::mutex mutex;
  std::condition_variable progress;
  uint64_t completed = 0;
  std::atomic<bool> caughtUp = false;
  Status failure;
  std::latch failed{1};
};

TEST(CompletionWatcher, CallsBackBySerialAndThenInOrder) {
  const auto queue = std::make_shared<FakeQueue>();
  std::vector<int> seen;
  queue->watcher.noteSubmitted(2, queue);
  queue->watcher.whenComplete(2, [&] { seen.push_back(2); });
  queue->watcher.whenComplete(1, [&] { seen.push_back(1); });
  queue->watcher.whenComplete(2, [&] { seen.push_back(3); });
  queue->watcher.whenComplete(0, [&] { seen.push_back(0); });
  EXPECT_EQ(queue->watcher.unfinished(), 2u);
  queue->complete(2);
  EXPECT_TRUE(queue->watcher.await(2));
  EXPECT_EQ(seen, (std::vector{0, 1, 2, 3}));
}

TEST(CompletionWatcher, WorkThatIsDoneOrNearlyDoneIsAnsweredWithinTheCall) {
  const auto queue = std::make_shared<FakeQueue>();
  for (uint64_t serial = 1; serial <= 200; serial++) {
    queue->watcher.noteSubmitted(serial, queue);
    queue->isQuick = serial % 2 == 0;
    if (!queue->isQuick) queue->complete(serial);
    std::thread::id answeredOn;
    queue->watcher.whenComplete(serial, [&] { answeredOn = std::this_thread::get_id(); });
    ASSERT_EQ(answeredOn, queue->caller);
  }
}

TEST(CompletionWatcher, LongWorkSeldomHoldsUpTheCaller) {
  const auto queue = std::make_shared<FakeQueue>();
  int answers = 0;
  for (uint64_t serial = 1; serial <= 200; serial++) {
    queue->watcher.noteSubmitted(serial, queue);
    queue->watcher.whenComplete(serial, [&] { answers++; });
    queue->complete(serial);
    ASSERT_TRUE(queue->watcher.await(serial));
  }
  EXPECT_EQ(answers, 200);
  EXPECT_LE(queue->blockingWaitsOfCaller, 10);
}

TEST(CompletionWatcher, FollowsWorkThatNobodyWaitsFor) {
  const auto queue = std::make_shared<FakeQueue>();
  queue->watcher.noteSubmitted(1, queue);
  EXPECT_FALSE(queue->watcher.isIdle());
  queue->watcher.noteSubmitted(2, queue);
  queue->complete(2);
  queue->caughtUp.wait(false);
  EXPECT_EQ(queue->watcher.unfinished(), 0u);

  queue->watcher.noteSubmitted(3, queue);
  queue->complete(3);
  EXPECT_TRUE(queue->watcher.isIdle());
  EXPECT_EQ(queue->blockingWaitsOfCaller, 0);
}

TEST(CompletionWatcher, WatchdogStopsTheWait) {
  for (const WorkSite site : {WorkSite::ThisProcess, WorkSite::Gpu}) {
    const auto queue = std::make_shared<FakeQueue>(70, site);
    const auto start = std::chrono::steady_clock::now();
    queue->watcher.noteSubmitted(1, queue);
    EXPECT_FALSE(queue->watcher.await(1));
    queue->failed.wait();
    EXPECT_GE(std::chrono::steady_clock::now() - start, 70ms);
    EXPECT_EQ(queue->failure.kind(), ErrorKind::DeviceLost);
    EXPECT_NE(queue->failure.message().find("70 ms"), std::string::npos);
  }
}

}  // namespace
}  // namespace ngpu::loop
