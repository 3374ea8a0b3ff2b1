// A child process, as each side sees the other. The parent wakes the child and lends it memory; the child sends bytes.
//
// The child never outlives its parent, and gets neither the terminal nor the signals of its keys.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/status.h"
#include "platform/shared_memory.h"

namespace ngpu::platform {

// In shared memory. The child sets it to 1 before it sleeps, and the parent clears it before it wakes the child.
using SleepFlag = std::atomic<uint32_t>;

struct Launch {
  std::string program;
  std::string argument;
  // Each as NAME=value. On Windows the child has the parent's, whatever this says.
  std::vector<std::string> environment;
};

// The program built from launcher.c, which lies beside this addon, set to load it. The environment is this process's.
Launch launchOfThisAddon();

// Any thread may use it.
class ChildProcess {
 public:
  // Linux kills the child when the calling thread ends, so that thread must be the one that waits for it.
  static Result<std::unique_ptr<ChildProcess>> start(const Launch& launch, const SharedMemory& firstMemory);
  // Kills it, and waits.
  virtual ~ChildProcess() = default;

  // These two block, and give 0 at the end. The second reads what the child prints.
  virtual size_t read(std::span<uint8_t> bytes) = 0;
  virtual size_t readOutput(std::span<uint8_t> bytes) = 0;

  // These never block.
  virtual void wake(SleepFlag& flag) = 0;
  // Gives a token for ParentProcess::borrow(), or nothing when the child must first take earlier ones.
  virtual std::optional<uint64_t> lend(const SharedMemory& memory) = 0;
  virtual void kill() = 0;

  // How it ended, as in "was ended by SIGSEGV". Nothing when the time is up first.
  virtual std::optional<std::string> awaitEnd(std::chrono::milliseconds timeout) = 0;
};

// For the child. The process ends when its parent has gone.
class ParentProcess {
 public:
  // Closes whatever else was inherited. Call it before any thread starts.
  static std::unique_ptr<ParentProcess> connect();
  virtual ~ParentProcess() = default;

  virtual std::unique_ptr<SharedMemory> firstMemory(uint64_t size) = 0;
  // In the order of lending.
  virtual std::unique_ptr<SharedMemory> borrow(uint64_t token, uint64_t size) = 0;
  // False when the time is up first. It may also give true without cause.
  virtual bool awaitWake(SleepFlag& flag, std::optional<std::chrono::milliseconds> timeout) = 0;
  // One thread at a time.
  virtual void write(std::span<const uint8_t> bytes) = 0;
};

}  // namespace ngpu::platform
