#include "vulkan/driver_threads.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "vulkan/driver.h"

namespace ngpu::vulkan {
namespace {

constexpr uint32_t kLongestRun = 4096;
// A submission with at most this many dispatches is given this long to finish on the submitter's core.
constexpr uint32_t kMaxDispatchesGivenWay = 8;
constexpr std::chrono::microseconds kLongestGivenWay(300);

bool isNamed(pid_t thread, const std::string& name) {
  const int file = open(fmt::format("/proc/self/task/{}/comm", thread).c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) return false;
  char line[32];
  const ssize_t length = read(file, line, sizeof(line));
  close(file);
  return length > 0 && std::string_view(line, length - 1) == name;
}

std::vector<pid_t> threadsNamed(const std::string& name) {
  std::vector<pid_t> threads;
  const std::unique_ptr<DIR, int (*)(DIR*)> folder(opendir("/proc/self/task"), closedir);
  while (const dirent* entry = folder ? readdir(folder.get()) : nullptr) {
    const auto thread = static_cast<pid_t>(std::strtol(entry->d_name, nullptr, 10));
    // A /proc of another PID namespace numbers threads otherwise. Signal 0 only asks whether this one is ours.
    if (thread > 0 && isNamed(thread, name) && syscall(SYS_tgkill, getpid(), thread, 0) == 0) threads.push_back(thread);
  }
  return threads;
}

void setPolicy(pid_t thread, int policy) {
  const sched_param none{};
  sched_setscheduler(thread, policy, &none);
}

}  // namespace

// A name holds 15 bytes, and 11 digits tell apart any two objects on the heap.
std::string ThreadMark::nameFor(const void* owner) {
  return fmt::format("gpu-{:x}", (reinterpret_cast<uintptr_t>(owner) >> 4) & 0xFFF'FFFF'FFFF);
}

ThreadMark::ThreadMark(const std::string& name) {
  prctl(PR_GET_NAME, formerName_);
  if (!name.empty()) prctl(PR_SET_NAME, name.c_str());
}

ThreadMark::~ThreadMark() { prctl(PR_SET_NAME, formerName_); }

void DriverThreads::beforeSubmit() {
  const bool isTiny = std::exchange(loneWorkgroups_, 0) <= kMaxDispatchesGivenWay;
  givesWay_ = false;
  if (driver_.threadName.empty()) return;
  if (std::exchange(isParallel_, false)) return scatter();
  run_ = std::min(run_ + 1, kLongestRun);
  // While the driver is busy it may still be on parallel work, and a move would only disturb it.
  if (run_ < neededRun_ || isDriverBusy()) return;
  gather();
  givesWay_ = isTiny && core_ != kScattered;
}

// Sleeping would cost what gathering saves, as the sleeper would be woken on an idle core.
Status DriverThreads::afterSubmit() {
  if (!givesWay_) return {};
  const auto deadline = std::chrono::steady_clock::now() + kLongestGivenWay;
  do {
    sched_yield();
    NGPU_TRY(driver_.updateCompleted());
    if (std::chrono::steady_clock::now() > deadline) {
      scatter();
      neededRun_ = std::min(2 * neededRun_, kLongestRun);
      return {};
    }
  } while (isDriverBusy());
  neededRun_ = std::max(neededRun_ - 1, kShortestRun);
  return {};
}

bool DriverThreads::isDriverBusy() const { return driver_.progress->completed != driver_.progress->submitted; }

void DriverThreads::gather() {
  if (!std::exchange(searched_, true)) threads_ = threadsNamed(driver_.threadName);
  const int core = sched_getcpu();
  if (threads_.empty() || core < 0 || core >= CPU_SETSIZE || core == core_) return;
  if (core_ == kScattered) {
    if (sched_getaffinity(threads_[0], sizeof(allowed_), &allowed_) != 0) return;
    policy_ = sched_getscheduler(threads_[0]);
  }
  if (!CPU_ISSET(core, &allowed_)) return scatter();
  cpu_set_t only;
  CPU_ZERO(&only);
  CPU_SET(core, &only);
  for (const pid_t thread : threads_) {
    sched_setaffinity(thread, sizeof(only), &only);
    // A woken thread would otherwise take the core from its waker, only to block on the lock that the waker holds.
    if (core_ == kScattered && policy_ == SCHED_OTHER) setPolicy(thread, SCHED_BATCH);
  }
  core_ = core;
}

void DriverThreads::scatter() {
  run_ = 0;
  if (std::exchange(core_, kScattered) == kScattered) return;
  for (const pid_t thread : threads_) {
    sched_setaffinity(thread, sizeof(allowed_), &allowed_);
    if (policy_ == SCHED_OTHER) setPolicy(thread, SCHED_OTHER);
  }
}

}  // namespace ngpu::vulkan
