#include <gtest/gtest.h>
#include <uv.h>

#include <atomic>
#include <latch>
#include <numeric>
#include <semaphore>
#include <thread>

#include "loop/completion_watcher.h"
#include "loop/mailbox.h"
#include "loop/strand.h"

namespace ngpu::loop {
namespace {

using namespace std::chrono_literals;

std::vector<int> upTo(int count) {
  std::vector<int> numbers(count);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

TEST(Threads, BlockedTasksDoNotHoldUpOthers) {
  constexpr int kTasks = 20;
  const auto allRunning = std::make_shared<std::latch>(kTasks + 1);
  for (int i = 0; i < kTasks; i++) spawn([allRunning] { allRunning->arrive_and_wait(); });
  allRunning->arrive_and_wait();
  EXPECT_TRUE(allRunning->try_wait());
}

TEST(Threads, BoundedTasksUseAtMostEveryCore) {
  struct Shared {
    std::atomic<unsigned> running = 0;
    std::atomic<unsigned> excess = 0;
    std::latch done{40};
  };
  const auto shared = std::make_shared<Shared>();
  for (int i = 0; i < 40; i++) {
    spawnBounded([shared] {
      if (++shared->running > std::thread::hardware_concurrency()) shared->excess++;
      std::this_thread::sleep_for(1ms);
      shared->running--;
      shared->done.count_down();
    });
  }
  shared->done.wait();
  EXPECT_EQ(shared->excess, 0u);
}

TEST(ThreadsDeathTest, ExitKeepsItsStatusUnderATaskThatNeverEnds) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  const auto leave = [] {
    atexit([] { abort(); });  // As a driver's destructors would.
    guardExit();
    spawn([] { pause(); });
    exit(7);
  };
  EXPECT_EXIT(leave(), testing::ExitedWithCode(7), "");
}

TEST(Strand, KeepsOrderWhicheverThreadRuns) {
  const auto strand = std::make_shared<Strand>();
  std::vector<int> seen;
  for (const int i : upTo(5000)) {
    if (i % 3 == 0) {
      if (const auto turn = strand->tryTurn()) {
        seen.push_back(i);
        continue;
      }
    }
    strand->post([&seen, i] { seen.push_back(i); });
  }
  const auto turn = strand->awaitTurn();
  EXPECT_EQ(seen, upTo(5000));
}

TEST(Strand, ReleasesWaitersFromATaskThatDoesNotEnd) {
  const auto strand = std::make_shared<Strand>();
  const auto mayEnd = std::make_shared<std::latch>(1);
  strand->post([mayEnd] { mayEnd->wait(); }, 100);
  EXPECT_FALSE(strand->tryTurn());
  EXPECT_FALSE(strand->awaitIdle(1ms));
  spawn([strand] { strand->releaseWaiters(); });
  strand->awaitBacklog(0);
  EXPECT_FALSE(strand->awaitTurn());
  mayEnd->count_down();
  EXPECT_TRUE(strand->awaitIdle(1min));
}

TEST(Mailbox, DeliversInOrderAndHoldsTheLoopOnlyWhenTold) {
  uv_loop_t loop;
  uv_loop_init(&loop);
  Mailbox<int> mailbox;
  std::vector<int> seen;
  ASSERT_TRUE(mailbox.open(&loop, [&](int& number) {
    seen.push_back(number);
    if (seen.size() == 1000) mailbox.holdLoop(false);
  }));
  EXPECT_FALSE(uv_loop_alive(&loop));

  mailbox.holdLoop(true);
  std::thread sender([&] {
    for (const int i : upTo(1000)) mailbox.post(i);
  });
  uv_run(&loop, UV_RUN_DEFAULT);
  sender.join();
  EXPECT_EQ(seen, upTo(1000));

  bool closed = false;
  mailbox.close([&] { closed = true; });
  mailbox.post(1);
  uv_run(&loop, UV_RUN_DEFAULT);
  EXPECT_TRUE(closed);
  EXPECT_EQ(mailbox.undelivered(), 0u);
  EXPECT_EQ(uv_loop_close(&loop), 0);
}

// Completes a submission each time it is told to.
struct FakeQueue final : CompletionWatcher::Source {
  explicit FakeQueue(double watchdogMs) : watcher(watchdogMs) {}

  Result<bool> waitFor(uint64_t, std::chrono::nanoseconds timeout) override {
    return completions.try_acquire_for(std::min<std::chrono::nanoseconds>(timeout, 1h));
  }
  void onCaughtUp() override {}
  void onFailure(Status status) override {
    failure = std::move(status);
    failed.count_down();
  }

  CompletionWatcher watcher;
  std::counting_semaphore<> completions{0};
  Status failure;
  std::latch failed{1};
};

TEST(CompletionWatcher, CallsBackBySerialAndThenInOrder) {
  const auto queue = std::make_shared<FakeQueue>(0);
  std::vector<int> seen;
  queue->watcher.noteSubmitted(2, queue);
  queue->watcher.whenComplete(2, [&] { seen.push_back(2); });
  queue->watcher.whenComplete(1, [&] { seen.push_back(1); });
  queue->watcher.whenComplete(2, [&] { seen.push_back(3); });
  queue->watcher.whenComplete(0, [&] { seen.push_back(0); });
  EXPECT_EQ(queue->watcher.unfinished(), 2u);
  queue->completions.release(2);
  EXPECT_TRUE(queue->watcher.await(2));
  EXPECT_EQ(seen, upTo(4));
}

TEST(CompletionWatcher, SkipsACompletedSubmissionOnlyWhileItWatchesNoOther) {
  const auto queue = std::make_shared<FakeQueue>(0);
  ASSERT_TRUE(queue->watcher.skipTo(1));
  bool called = false;
  queue->watcher.whenComplete(1, [&] { called = true; });
  EXPECT_TRUE(called);

  queue->watcher.noteSubmitted(2, queue);
  EXPECT_FALSE(queue->watcher.skipTo(3));
  EXPECT_EQ(queue->watcher.unfinished(), 1u);
  queue->completions.release();
  EXPECT_TRUE(queue->watcher.await(2));
}

TEST(CompletionWatcher, WatchdogStopsTheWait) {
  const auto queue = std::make_shared<FakeQueue>(5);
  queue->watcher.noteSubmitted(1, queue);
  EXPECT_FALSE(queue->watcher.await(1));
  queue->failed.wait();
  EXPECT_EQ(queue->failure.kind(), ErrorKind::DeviceLost);
  EXPECT_NE(queue->failure.message().find("5 ms"), std::string::npos);
}

}  // namespace
}  // namespace ngpu::loop
