// Real child processes that misbehave. Each must cost its device, and neither crash nor hang the parent.
#include <gtest/gtest.h>

#include "remote/remote_host.h"
#include "remote/scripted_child.h"

namespace ngpu::remote {
namespace {

std::string lossCausedBy(const char* misbehaviour, size_t megabytesSent) {
  static const char* how;
  how = misbehaviour;
  Listener listener;
  const auto host = std::make_shared<RemoteHost>(policy::Options{.watchdogMs = 1}, false, listener.sink, [] {
    platform::Launch launch = platform::launchOfThisAddon();
    return platform::Launch{NGPU_ROGUE_PROCESS, how, launch.environment};
  });
  host->findAdapters({1, 1}, {});
  const auto found = std::get<event::Adapters>(listener.awaitEvents().at(0).payload);
  const auto device = host->openDevice({2, 1}, found.adapters.at(0).id, {}, {});
  const std::vector<uint8_t> data(2 << 20);
  for (size_t sent = 0; sent < megabytesSent; sent += 2) device->execute({{}, data}, protocol::BatchCost::Large);
  EXPECT_EQ(device->memoryUsage().reserved, 0u);
  EXPECT_TRUE(host->hasExpired(found.adapters[0].id));
  return std::get<event::Lost>(listener.awaitEvents().at(0).payload).message;
}

TEST(RogueProcess, ThatBreaksTheProtocolIsKilled) {
  for (const char* how : {"nonsense", "scribble", "reply", "feign-idle"}) {
    EXPECT_EQ(lossCausedBy(how, 4), "The GPU process broke the protocol, and was killed.") << how;
  }
}

TEST(RogueProcess, CannotShrinkSharedMemory) {
  EXPECT_EQ(lossCausedBy("shrink", 4), "The GPU process exited with code 42.");
}

TEST(RogueProcess, ThatClosesItsSocketIsKilled) {
  EXPECT_EQ(lossCausedBy("close", 4), "The GPU process was ended by SIGKILL.");
}

TEST(RogueProcess, ThatStopsReadingIsKilledThoughItSendsHeartbeats) {
  EXPECT_EQ(lossCausedBy("stop-reading", 200), "The GPU process did not respond for 2000 ms, and was killed.");
}

}  // namespace
}  // namespace ngpu::remote
