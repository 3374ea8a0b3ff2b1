#include <fcntl.h>
#include <poll.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>
#include <deque>
#include <filesystem>
#include <fstream>

#include "platform/exit.h"
#include "platform/posix/descriptors.h"
#include "platform/process.h"

#ifdef __linux__
#include <linux/futex.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#endif

namespace ngpu::platform {
namespace {

// One that closes on exec was opened since, by a preloaded library that may need it.
void closeIfInherited(int descriptor) {
  if (descriptor > kFirstMemoryDescriptor && fcntl(descriptor, F_GETFD) == 0) close(descriptor);
}

void closeInheritedDescriptors() {
  std::vector<int> open;
  for (const char* folder : {"/proc/self/fd", "/dev/fd"}) {
    std::error_code error;
    for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
      open.push_back(std::atoi(entry.path().filename().c_str()));
    }
    if (!error) break;
  }
  // With neither folder, try every number.
  for (long count = open.empty() ? sysconf(_SC_OPEN_MAX) : 0; count > 0; count--) closeIfInherited(count - 1);
  for (const int descriptor : open) closeIfInherited(descriptor);
}

class PosixParent final : public ParentProcess {
 public:
  std::unique_ptr<SharedMemory> firstMemory(uint64_t size) override {
    return SharedMemory::map(kFirstMemoryDescriptor, size);
  }

  std::unique_ptr<SharedMemory> borrow(uint64_t, uint64_t size) override {
    while (lent_.empty()) receive();
    const int descriptor = lent_.front();
    lent_.pop_front();
    return SharedMemory::map(descriptor, size);
  }

  bool awaitWake([[maybe_unused]] SleepFlag& flag, std::optional<std::chrono::milliseconds> timeout) override {
#ifdef __linux__
    const long milliseconds = timeout ? timeout->count() : 0;
    const timespec limit{milliseconds / 1000, milliseconds % 1000 * 1'000'000};
    return syscall(SYS_futex, &flag, FUTEX_WAIT, 1, timeout ? &limit : nullptr, nullptr, 0) == 0 || errno != ETIMEDOUT;
#else
    pollfd socket{.fd = kSocketDescriptor, .events = POLLIN};
    const int ready = poll(&socket, 1, timeout ? static_cast<int>(timeout->count()) : -1);
    if (ready > 0) receive();
    return ready != 0;
#endif
  }

  void write(std::span<const uint8_t> bytes) override {
    while (!bytes.empty()) {
      const ssize_t count = retryIfInterrupted([&] { return ::write(kSocketDescriptor, bytes.data(), bytes.size()); });
      if (count <= 0) _exit(0);
      bytes = bytes.subspan(count);
    }
  }

 private:
  void receive() {
    DescriptorMessage message;
    if (retryIfInterrupted([&] { return recvmsg(kSocketDescriptor, &message.header, 0); }) <= 0) _exit(0);
    // When this process has no descriptor to spare, the mapping of -1 fails in its turn.
    if (message.header.msg_flags & MSG_CTRUNC) return lent_.push_back(-1);
    if (const cmsghdr* rights = CMSG_FIRSTHDR(&message.header)) {
      std::memcpy(&lent_.emplace_back(), CMSG_DATA(rights), sizeof(int));
    }
  }

  std::deque<int> lent_;
};

}  // namespace

std::unique_ptr<ParentProcess> ParentProcess::connect() {
  endWithParent();
#ifdef __linux__
  prctl(PR_SET_NAME, "navigator-gpu");
  // When memory runs out, the kernel is to pick this process and not its parent.
  std::ofstream("/proc/self/oom_score_adj") << 1000;
#endif
  // The parent may have died before that took effect.
  pollfd socket{.fd = kSocketDescriptor};
  if (poll(&socket, 1, 0) != 0) _exit(0);
  // Anyone who may send a shader could otherwise fill the disk with core dumps.
  const rlimit none{0, 0};
  setrlimit(RLIMIT_CORE, &none);
  closeInheritedDescriptors();
  return std::make_unique<PosixParent>();
}

}  // namespace ngpu::platform
