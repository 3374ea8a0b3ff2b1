#include "remote/supervisor.h"

#include <cstdio>
#include <exception>
#include <thread>

namespace ngpu::remote {
namespace {

// A process that is stuck inside the kernel's GPU driver may take long to die. The loss does not wait for that.
constexpr std::chrono::milliseconds kDeathTimeout(2'000);
constexpr size_t kMaxOutputBytes = 4 << 20;
constexpr size_t kReadBytes = 128 << 10;

void failToStart(Session& session, std::string_view why) {
  session.end(fmt::format("The GPU process could not be started ({}).", why));
}

void readMessages(platform::ChildProcess& child, Session& session) {
  try {
    std::vector<uint8_t> bytes(kReadBytes);
    while (const size_t count = child.read(bytes)) session.receive({bytes.data(), count});
  } catch (const std::bad_alloc&) {
    session.end("The GPU process was killed, because there was no memory for what it sent.");
  }
  session.noteDisconnected();
}

// The child is not given our standard error, which may be a terminal, a socket or a file.
void forwardOutput(platform::ChildProcess& child) {
  uint8_t bytes[4096];
  for (size_t total = 0;;) {
    const size_t count = child.readOutput(bytes);
    if (count == 0) return;
    if (total < kMaxOutputBytes) std::fwrite(bytes, 1, count, stderr);
    total += count;
  }
}

void attend(platform::ChildProcess& child, Session& session) {
  std::thread messages, output;
  try {
    messages = std::thread([&] { readMessages(child, session); });
    output = std::thread([&] { forwardOutput(child); });
    session.attach(child);
    session.supervise();
  } catch (const std::exception& exception) {
    failToStart(session, exception.what());
  }
  child.kill();  // One that is dying already keeps its own cause.
  session.end(fmt::format("The GPU process {}.", child.awaitEnd(kDeathTimeout).value_or("closed its connection")));
  for (std::thread* thread : {&messages, &output}) {
    if (thread->joinable()) thread->join();
  }
}

}  // namespace

void startProcess(platform::Launch launch, std::shared_ptr<platform::SharedMemory> ring,
                  const std::shared_ptr<Session>& session) {
  try {
    // Not a task of the pool, which exit() waits for.
    std::thread([launch = std::move(launch), ring = std::move(ring), session] {
      auto child = platform::ChildProcess::start(launch, *ring);
      ring->closeHandle();
      ring->populate();
      child.ok() ? attend(**child, *session) : failToStart(*session, child.status().message());
    }).detach();
  } catch (const std::exception& exception) {
    failToStart(*session, exception.what());
  }
}

}  // namespace ngpu::remote
