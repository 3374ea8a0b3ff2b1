// A GPU process that misbehaves in the way that its argument names, once its parent has opened a device.
#include <unistd.h>

#include <string_view>
#include <thread>

#include "platform/posix/descriptors.h"
#include "platform/process.h"
#include "remote/ring.h"

using namespace ngpu;
using namespace ngpu::remote;

int main(int, char** arguments) {
  const std::string_view how = arguments[1];
  const auto parent = platform::ParentProcess::connect();
  const auto memory = parent->firstMemory(sizeof(RingMemory));
  RingReader ring(*reinterpret_cast<RingMemory*>(memory->bytes().data()));
  const auto say = [&](const Message& message) { parent->write(frameOf(message)); };
  const auto readUntil = [&]<class Kind>(Kind) {
    for (bool found = false; !found; ring.pop()) {
      while (ring.isEmpty()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
      found = std::holds_alternative<Kind>(ring.front().request);
    }
  };
  say(message::Started{});
  say(protocol::Event{{0, 1}, protocol::event::Adapters{{{}}}});
  readUntil(request::OpenDevice{});

  if (how == "nonsense") parent->write(std::vector<uint8_t>(1 << 20, 7));
  if (how == "close") close(platform::kSocketDescriptor);
  if (how == "shrink") _exit(ftruncate(platform::kFirstMemoryDescriptor, 0) == 0 ? 0 : 42);
  if (how == "scribble") {
    ring.state().consumed = UINT64_MAX / 2;
    say(message::Progress{});
  }
  if (how == "reply") {
    readUntil(request::GetMemoryUsage{});
    say(message::Reply{protocol::CompileCounts{}});
  }
  if (how == "feign-idle") {
    readUntil(request::GetMemoryUsage{});
    say(message::Heartbeat{false, ring.state().consumed});
  }
  if (how == "stop-reading") {
    for (;; std::this_thread::sleep_for(kHeartbeatPeriod)) say(message::Heartbeat{false, ring.state().consumed});
  }
  for (;;) pause();
}
