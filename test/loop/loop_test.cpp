#include <gtest/gtest.h>
#include <uv.h>

#include <atomic>
#include <latch>
#include <numeric>
#include <thread>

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

// Exits with 7, which an exit handler turns into 8.
void exitUnder(const Task& task) {
  atexit([] { _exit(8); });
  guardExit();
  spawn(task);
  exit(7);
}

void waitForEver(WorkSite site) {
  waitForGpu(site, std::chrono::nanoseconds::max(), [](std::chrono::nanoseconds slice) {
    std::this_thread::sleep_for(std::min<std::chrono::nanoseconds>(slice, 1h));
    return false;
  });
}

TEST(ThreadsDeathTest, ExitHandlersAreSkippedOnlyUnderAShaderOfThisProcess) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  EXPECT_EXIT(exitUnder([] { std::this_thread::sleep_for(400ms); }), testing::ExitedWithCode(8), "");
  EXPECT_EXIT(exitUnder([] { waitForEver(WorkSite::Gpu); }), testing::ExitedWithCode(8), "");
  EXPECT_EXIT(exitUnder([] { waitForEver(WorkSite::ThisProcess); }), testing::ExitedWithCode(7), "");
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

}  // namespace
}  // namespace ngpu::loop
