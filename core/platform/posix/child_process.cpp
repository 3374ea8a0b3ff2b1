#include <dlfcn.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>

#include "platform/posix/descriptors.h"
#include "platform/process.h"

#ifdef __APPLE__
#include <crt_externs.h>
#define environ (*_NSGetEnviron())
#endif
#ifdef __linux__
#include <linux/futex.h>
#include <sys/auxv.h>
#include <sys/syscall.h>
#endif

namespace ngpu::platform {
namespace {

#define NGPU_SIGNAL(name) \
  { name, #name }
constexpr std::pair<int, const char*> kSignalNames[] = {
    NGPU_SIGNAL(SIGABRT), NGPU_SIGNAL(SIGALRM), NGPU_SIGNAL(SIGBUS),  NGPU_SIGNAL(SIGFPE),  NGPU_SIGNAL(SIGHUP),
    NGPU_SIGNAL(SIGILL),  NGPU_SIGNAL(SIGINT),  NGPU_SIGNAL(SIGKILL), NGPU_SIGNAL(SIGPIPE), NGPU_SIGNAL(SIGQUIT),
    NGPU_SIGNAL(SIGSEGV), NGPU_SIGNAL(SIGSYS),  NGPU_SIGNAL(SIGTERM), NGPU_SIGNAL(SIGTRAP), NGPU_SIGNAL(SIGUSR1),
    NGPU_SIGNAL(SIGUSR2), NGPU_SIGNAL(SIGXCPU), NGPU_SIGNAL(SIGXFSZ),
};
#undef NGPU_SIGNAL

std::string describeEnd(int status) {
  if (WIFEXITED(status)) return fmt::format("exited with code {}", WEXITSTATUS(status));
  for (const auto& [number, name] : kSignalNames) {
    if (number == WTERMSIG(status)) return fmt::format("was ended by {}", name);
  }
  return fmt::format("was ended by signal {}", WTERMSIG(status));
}

Status systemFailure(std::string_view what, int error) {
  return fail(ErrorKind::Internal, "{}: {}", what, std::generic_category().message(error));
}

class Descriptor {
 public:
  Descriptor() = default;
  Descriptor(const Descriptor&) = delete;
  ~Descriptor() { close(number_); }

  // A copy that is above those which the child is given, so that placing one cannot overwrite another.
  bool duplicate(int original) { return (number_ = fcntl(original, F_DUPFD_CLOEXEC, kFirstMemoryDescriptor + 1)) >= 0; }
  operator int() const { return number_; }

 private:
  int number_ = -1;
};

bool connectPair(Descriptor& ours, Descriptor& theirs) {
  int ends[2];
#ifdef SOCK_CLOEXEC
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) return false;
#else
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) != 0) return false;
#endif
  const bool duplicated = ours.duplicate(ends[0]) && theirs.duplicate(ends[1]);
  for (const int end : ends) close(end);
  return duplicated;
}

std::vector<char*> pointersTo(const std::vector<std::string>& texts) {
  std::vector<char*> pointers;
  pointers.reserve(texts.size() + 1);
  for (const std::string& text : texts) pointers.push_back(const_cast<char*>(text.c_str()));
  pointers.push_back(nullptr);
  return pointers;
}

std::string pathOfLibraryAt(const void* address) {
  Dl_info library{};
  return dladdr(address, &library) != 0 && library.dli_fname ? library.dli_fname : "";
}

class PosixChild final : public ChildProcess {
 public:
  ~PosixChild() override {
    if (pid_ == 0) return;
    kill();
    if (!end_) retryIfInterrupted([this] { return waitpid(pid_, nullptr, 0); });
  }

  Status start(const Launch& launch, const SharedMemory& firstMemory) {
    Descriptor socket, output, memory;
    if (!connectPair(socket_, socket) || !connectPair(output_, output) ||
        !memory.duplicate(static_cast<int>(firstMemory.handle()))) {
      return systemFailure("opening a socket", errno);
    }
    shutdown(output_, SHUT_WR);  // So it also serves as an empty standard input.
    const int given[] = {output, output, output, socket, memory};
    int error = spawn({launch.program, launch.argument}, launch.environment, given);
#ifdef __linux__
    // Some archives and bundlers drop the permission to execute. The dynamic loader does not need it.
    if (error == EACCES) {
      const std::string loader = pathOfLibraryAt(reinterpret_cast<void*>(getauxval(AT_BASE)));
      if (spawn({loader, launch.program, launch.argument}, launch.environment, given) == 0) error = 0;
    }
#endif
    return error == 0 ? Status() : systemFailure(launch.program, error);
  }

  size_t read(std::span<uint8_t> bytes) override { return readFrom(socket_, bytes); }
  size_t readOutput(std::span<uint8_t> bytes) override { return readFrom(output_, bytes); }

  void wake([[maybe_unused]] SleepFlag& flag) override {
#ifdef __linux__
    // A write to the socket would tell the scheduler that we are about to sleep, and it would give the child our core.
    syscall(SYS_futex, &flag, FUTEX_WAKE, 1, nullptr, nullptr, 0);
#else
    send(socket_, "", 1, MSG_DONTWAIT | MSG_NOSIGNAL);  // A socket that is full will wake it anyway.
#endif
  }

  std::optional<uint64_t> lend(const SharedMemory& memory) override {
    const int descriptor = static_cast<int>(memory.handle());
    DescriptorMessage message;
    cmsghdr* rights = CMSG_FIRSTHDR(&message.header);
    rights->cmsg_len = CMSG_LEN(sizeof(descriptor));
    rights->cmsg_level = SOL_SOCKET;
    rights->cmsg_type = SCM_RIGHTS;
    std::memcpy(CMSG_DATA(rights), &descriptor, sizeof(descriptor));
    if (sendmsg(socket_, &message.header, MSG_DONTWAIT | MSG_NOSIGNAL) != 1) return std::nullopt;
    return 0;
  }

  void kill() override {
    const std::lock_guard lock(mutex_);
    if (!end_) ::kill(pid_, SIGKILL);  // Once it has been waited for, its number may be another's.
  }

  std::optional<std::string> awaitEnd(std::chrono::milliseconds timeout) override {
    constexpr std::chrono::milliseconds kStep(1);
    for (; !hasEnded(); timeout -= kStep) {
      if (timeout < kStep) return std::nullopt;
      std::this_thread::sleep_for(kStep);
    }
    // A process that it started could hold these open, and the readers would never return.
    shutdown(socket_, SHUT_RD);
    shutdown(output_, SHUT_RD);
    return end_;
  }

 private:
  static size_t readFrom(int descriptor, std::span<uint8_t> bytes) {
    const ssize_t count = retryIfInterrupted([&] { return ::read(descriptor, bytes.data(), bytes.size()); });
    return count < 0 ? 0 : count;
  }

  // Gives errno. `given` become the child's descriptors, from 0.
  int spawn(const std::vector<std::string>& command, const std::vector<std::string>& environment,
            std::span<const int> given) {
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (size_t i = 0; i < given.size(); i++) posix_spawn_file_actions_adddup2(&actions, given[i], static_cast<int>(i));

    // In a group of its own, it is spared a Ctrl-C that the parent handles.
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);
    sigset_t signals;
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigfillset(&signals);
    posix_spawnattr_setsigdefault(&attributes, &signals);

    pid_t pid = 0;
    const int error = posix_spawn(&pid, command[0].c_str(), &actions, &attributes, pointersTo(command).data(),
                                  pointersTo(environment).data());
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    if (error == 0) pid_ = pid;
    return error;
  }

  bool hasEnded() {
    const std::lock_guard lock(mutex_);
    int status = 0;
    const pid_t ended = end_ ? 0 : waitpid(pid_, &status, WNOHANG);
    // It fails in a program that ignores SIGCHLD.
    if (ended != 0) end_ = ended > 0 ? describeEnd(status) : "ended";
    return end_.has_value();
  }

  pid_t pid_ = 0;
  Descriptor socket_;
  Descriptor output_;
  std::mutex mutex_;
  std::optional<std::string> end_;
};

}  // namespace

Launch launchOfThisAddon() {
  const std::string addon = pathOfLibraryAt(reinterpret_cast<void*>(&launchOfThisAddon));
  Launch launch{addon.substr(0, addon.rfind('/') + 1) + "navigator_gpu_process", addon};
  for (char** variable = environ; variable && *variable; variable++) launch.environment.emplace_back(*variable);
  return launch;
}

Result<std::unique_ptr<ChildProcess>> ChildProcess::start(const Launch& launch, const SharedMemory& firstMemory) {
  auto child = std::make_unique<PosixChild>();
  NGPU_TRY(child->start(launch, firstMemory));
  return std::unique_ptr<ChildProcess>(std::move(child));
}

}  // namespace ngpu::platform
