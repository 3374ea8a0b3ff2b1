// Each action is tried in a child process without the sandbox, where it must work, and in one with it. All that they
// touch was made by the test: a temporary folder, a server on the loopback, and a process that only waits.
#include "platform/sandbox.h"

#include <arpa/inet.h>
#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <functional>
#include <thread>

namespace ngpu::platform {
namespace {

using Action = std::function<bool()>;

bool succeedsInChild(const Action& action) {
  const pid_t child = fork();
  if (child == 0) _exit(action() ? 0 : 1);
  int status = 0;
  waitpid(child, &status, 0);
  EXPECT_TRUE(WIFEXITED(status));
  return status == 0;
}

bool opens(const std::string& path, int flags) { return open(path.c_str(), flags, 0600) >= 0; }

class Sandbox : public testing::Test {
 protected:
  void SetUp() override {
    ASSERT_TRUE(mkdtemp(folder.data()));
    std::filesystem::create_directories(folder + "/driver");
    for (const char* name :
         {"/secret", "/embedded.so", "/driver/libdriver.so", "/driver/libhelper.so.1", "/driver/notes"}) {
      std::ofstream(folder + name) << "text";
    }
    std::ofstream(folder + "/icd.json") << R"({"ICD": {"library_path": "./driver/libdriver.so"}})";
    bystander = fork();
    while (bystander == 0) pause();
  }
  void TearDown() override {
    if (bystander > 0) {
      kill(bystander, SIGKILL);
      waitpid(bystander, nullptr, 0);
    }
    std::filesystem::remove_all(folder);
  }

  SandboxGaps enter(bool hasDiskCache = true) const {
    setenv("VK_ICD_FILENAMES", (folder + "/icd.json").c_str(), 1);
    setenv("MESA_SHADER_CACHE_DIR", folder.c_str(), 1);
    return enterSandbox({{folder + "/embedded.so"}, hasDiskCache});
  }
  bool allows(const Action& action) const {
    return succeedsInChild([&] { return enter(), action(); });
  }
  // In this order, as some actions cannot be done twice.
  bool denies(const Action& action) const { return !allows(action) && succeedsInChild(action); }

  std::string folder = testing::TempDir() + "navigator-gpu-XXXXXX";
  pid_t bystander = -1;
};

class SandboxFiles : public Sandbox {
  void SetUp() override {
    Sandbox::SetUp();
    constexpr long kLandlockCreateRuleset = 444;
    if (syscall(kLandlockCreateRuleset, nullptr, 0, 1) < 1) GTEST_SKIP() << "This kernel has no Landlock.";
  }
};

TEST_F(SandboxFiles, OnlyTheDriversCanBeRead) {
  for (const char* name : {"/icd.json", "/embedded.so", "/driver/libdriver.so", "/driver/libhelper.so.1"}) {
    EXPECT_TRUE(allows([&] { return opens(folder + name, O_RDONLY); })) << name;
  }
  for (const char* name : {"/secret", "/driver/notes", "/"}) {
    EXPECT_TRUE(denies([&] { return opens(folder + name, O_RDONLY); })) << name;
  }
  EXPECT_TRUE(denies([&] { return opens("/proc/" + std::to_string(bystander) + "/environ", O_RDONLY); }));
  EXPECT_TRUE(denies([&] { return opens("/proc/self/root" + folder + "/secret", O_RDONLY); }));
}

TEST_F(SandboxFiles, OnlyTheCacheCanBeWritten) {
  const auto writesCache = [&] { return opens(folder + "/navigator-gpu-sandbox/entry", O_WRONLY | O_CREAT); };
  EXPECT_TRUE(allows(writesCache));
  EXPECT_FALSE(succeedsInChild([&] { return enter(false), writesCache(); }));

  const std::string library = folder + "/embedded.so";
  EXPECT_TRUE(denies([&] { return opens(folder + "/new", O_WRONLY | O_CREAT); }));
  EXPECT_TRUE(denies([&] { return opens(library, O_WRONLY); }));
  EXPECT_TRUE(denies([&] { return opens(library, O_RDONLY | O_TRUNC); }));
  EXPECT_TRUE(denies([&] { return truncate(library.c_str(), 0) == 0; }));
  EXPECT_TRUE(denies([&] { return chmod(library.c_str(), 0600) == 0; }));
  EXPECT_TRUE(denies([&] { return rename(library.c_str(), (folder + "/navigator-gpu-sandbox/moved").c_str()) == 0; }));
  EXPECT_TRUE(denies([&] { return unlink((folder + "/secret").c_str()) == 0; }));
}

TEST_F(Sandbox, HasNoNetwork) {
  const auto cannotReach = [&](int family, int type, auto address) {
    auto* general = reinterpret_cast<sockaddr*>(&address);
    socklen_t size = sizeof(address);
    const int server = socket(family, type, 0);
    EXPECT_EQ(bind(server, general, size), 0);
    getsockname(server, general, &size);
    listen(server, 4);
    const bool isDenied = denies([&] { return connect(socket(family, type, 0), general, size) == 0; });
    close(server);
    return isDenied;
  };
  const sockaddr_in loopback{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  EXPECT_TRUE(cannotReach(AF_INET, SOCK_STREAM, loopback));
  EXPECT_TRUE(cannotReach(AF_INET, SOCK_DGRAM, loopback));
  sockaddr_un file{.sun_family = AF_UNIX};
  (folder + "/socket").copy(file.sun_path, sizeof(file.sun_path) - 1);
  EXPECT_TRUE(cannotReach(AF_UNIX, SOCK_STREAM, file));
}

TEST_F(Sandbox, StartsThreadsAndNoProcesses) {
  EXPECT_TRUE(allows([] {
    bool ran = false;
    std::thread([&] { ran = true; }).join();
    return ran;
  }));
  EXPECT_TRUE(denies([] { return fork() >= 0; }));
  EXPECT_TRUE(denies([] { return execl("/bin/true", "true", nullptr) == 0; }));
}

TEST_F(Sandbox, CannotTouchAnotherProcess) {
  EXPECT_TRUE(allows([] { return raise(SIGCONT) == 0; }));
  EXPECT_TRUE(denies([&] { return kill(bystander, SIGCONT) == 0; }));
  EXPECT_TRUE(denies([&] { return syscall(SYS_tgkill, bystander, bystander, SIGCONT) == 0; }));
  EXPECT_TRUE(denies([&] { return fcntl(open("/dev/null", O_RDONLY), F_SETOWN, bystander) == 0; }));
  EXPECT_TRUE(denies([&] {
    rlimit limit{};
    return prlimit(bystander, RLIMIT_NOFILE, nullptr, &limit) == 0;
  }));
  // A system may forbid tracing anything but oneself, so that is what these try.
  EXPECT_TRUE(denies([] { return syscall(SYS_ptrace, 0, 0, 0, 0) == 0; }));
  EXPECT_TRUE(denies([] {
    char byte = 0;
    const iovec part{&byte, 1};
    return process_vm_readv(getpid(), &part, 1, &part, 1, 0) == 1;
  }));
}

TEST_F(Sandbox, CannotOutliveItsParent) {
  EXPECT_TRUE(denies([] { return prctl(PR_SET_PDEATHSIG, 0) == 0; }));
}

TEST_F(Sandbox, SaysWhatTheKernelLacks) {
  EXPECT_TRUE(succeedsInChild([&] { return !enter().systemCalls; }));
  // From inside, neither Landlock nor seccomp is to be had.
  EXPECT_TRUE(allows([&] {
    const SandboxGaps gaps = enter();
    return gaps.files && gaps.systemCalls;
  }));
}

TEST(DriverEnvironment, KeepsOnlyWhatDriversRead) {
  EXPECT_EQ(driverEnvironment({"PATH=/bin", "VK_ICD_FILENAMES=a", "VK_TOKEN=b", "HOMEPAGE=c", "RADV_DEBUG=d"}),
            (std::vector<std::string>{"VK_ICD_FILENAMES=a", "RADV_DEBUG=d"}));
}

}  // namespace
}  // namespace ngpu::platform
