// seccomp: which system calls may be made. Any that is not listed here fails with EPERM, so that a driver which only
// probes for something goes on without it.
#ifdef __linux__
#include <fcntl.h>
#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cerrno>
#include <cstddef>
#include <cstdint>

#include "platform/posix/sandbox/guards.h"

namespace ngpu::platform {

#if defined(__x86_64__) || defined(__aarch64__)
namespace {

#ifdef __x86_64__
constexpr uint32_t kArchitecture = AUDIT_ARCH_X86_64;
constexpr uint32_t kRseq = 334;
#else
constexpr uint32_t kArchitecture = AUDIT_ARCH_AARCH64;
constexpr uint32_t kRseq = 293;
#endif
// The C library tries the calls from this number on, clone3 among them, and takes older ones only after ENOSYS.
constexpr uint32_t kFirstRecentCall = 424;

constexpr uint32_t kAllowedCalls[] = {
    // Memory.
    SYS_brk,
    SYS_get_mempolicy,
    SYS_madvise,
    SYS_membarrier,
    SYS_memfd_create,
    SYS_mincore,
    SYS_mmap,
    SYS_mprotect,
    SYS_mremap,
    SYS_msync,
    SYS_munmap,
    // Threads, signals and time.
    SYS_clock_getres,
    SYS_clock_gettime,
    SYS_clock_nanosleep,
    SYS_exit,
    SYS_exit_group,
    SYS_futex,
    SYS_gettimeofday,
    SYS_nanosleep,
    SYS_restart_syscall,
    kRseq,
    SYS_rt_sigaction,
    SYS_rt_sigprocmask,
    SYS_rt_sigreturn,
    SYS_sched_get_priority_max,
    SYS_sched_get_priority_min,
    SYS_sched_getaffinity,
    SYS_sched_getparam,
    SYS_sched_getscheduler,
    SYS_sched_yield,
    SYS_set_robust_list,
    SYS_set_tid_address,
    SYS_sigaltstack,
    // Facts about this process and the machine.
    SYS_getcpu,
    SYS_getcwd,
    SYS_getegid,
    SYS_geteuid,
    SYS_getgid,
    SYS_getpid,
    SYS_getpriority,
    SYS_getrandom,
    SYS_getresgid,
    SYS_getresuid,
    SYS_getrlimit,
    SYS_getrusage,
    SYS_gettid,
    SYS_getuid,
    SYS_sysinfo,
    SYS_times,
    SYS_uname,
    // Descriptors that are open.
    SYS_close,
    SYS_dup,
    SYS_dup3,
    SYS_epoll_create1,
    SYS_epoll_ctl,
    SYS_epoll_pwait,
    SYS_eventfd2,
    SYS_fallocate,
    SYS_fdatasync,
    SYS_flock,
    SYS_fstat,
    SYS_fstatfs,
    SYS_fsync,
    SYS_ftruncate,
    SYS_getdents64,
    SYS_lseek,
    SYS_pipe2,
    SYS_ppoll,
    SYS_pread64,
    SYS_pselect6,
    SYS_pwrite64,
    SYS_read,
    SYS_readv,
    SYS_recvmsg,
    SYS_write,
    SYS_writev,
    // Paths. Landlock decides on those that change anything.
    SYS_faccessat,
    SYS_mkdirat,
    SYS_newfstatat,
    SYS_readlinkat,
    SYS_renameat,
    SYS_statfs,
    SYS_statx,
    SYS_unlinkat,
#ifdef __x86_64__
    // Older forms of the above.
    SYS_access,
    SYS_dup2,
    SYS_epoll_wait,
    SYS_getdents,
    SYS_lstat,
    SYS_mkdir,
    SYS_pipe,
    SYS_poll,
    SYS_readlink,
    SYS_rename,
    SYS_rmdir,
    SYS_select,
    SYS_stat,
    SYS_time,
    SYS_unlink,
#endif
};

enum class Verdict : uint32_t {
  Allow = SECCOMP_RET_ALLOW,
  Deny = SECCOMP_RET_ERRNO | EPERM,
  Unknown = SECCOMP_RET_ERRNO | ENOSYS,
};

// A call gets the verdict when the argument, under the mask, is one of the values, and otherwise the opposite.
struct ArgumentRule {
  uint32_t call;
  uint32_t argument;
  Verdict verdict;
  std::vector<uint32_t> values;
  uint32_t mask = UINT32_MAX;
};

std::vector<ArgumentRule> argumentRules() {
  const auto self = static_cast<uint32_t>(getpid());
  return {
      // Threads, and no processes.
      {SYS_clone, 0, Verdict::Allow, {CLONE_THREAD}, CLONE_THREAD},
      // These could name another process.
      {SYS_kill, 0, Verdict::Allow, {self}},
      {SYS_tgkill, 0, Verdict::Allow, {self}},
      {SYS_prlimit64, 0, Verdict::Allow, {0}},
      {SYS_sched_setaffinity, 0, Verdict::Allow, {0}},
      // Not PR_SET_PDEATHSIG, by which it could outlive its parent.
      {SYS_prctl, 0, Verdict::Allow, {PR_SET_NAME, PR_GET_NAME, PR_GET_DUMPABLE, PR_CAPBSET_READ}},
      // Not F_SETOWN or F_SETLEASE, which send signals and stall other processes.
      {SYS_fcntl,
       1,
       Verdict::Allow,
       {F_DUPFD, F_DUPFD_CLOEXEC, F_GETFD, F_SETFD, F_GETFL, F_SETFL, F_GETLK, F_SETLK, F_SETLKW, F_ADD_SEALS,
        F_GET_SEALS}},
      // Each driver has requests of its own. Denied are the families of terminals, sockets and file systems.
      {SYS_ioctl, 1, Verdict::Deny, {'T' << 8, 0x89 << 8, 'f' << 8, 'v' << 8, 'X' << 8, 0x94 << 8}, 0xff00},
      // Before its version 3, Landlock lets a file be emptied by opening it for reading.
      {SYS_openat, 2, Verdict::Deny, {O_RDONLY | O_TRUNC, O_ACCMODE | O_TRUNC}, O_ACCMODE | O_TRUNC},
#ifdef __x86_64__
      {SYS_open, 1, Verdict::Deny, {O_RDONLY | O_TRUNC, O_ACCMODE | O_TRUNC}, O_ACCMODE | O_TRUNC},
#endif
  };
}

class Filter {
 public:
  void load(size_t offset) { add(BPF_LD | BPF_W | BPF_ABS, static_cast<uint32_t>(offset)); }
  void give(Verdict verdict) { add(BPF_RET | BPF_K, static_cast<uint32_t>(verdict)); }
  // `test` is BPF_JEQ or BPF_JGE.
  void giveIf(uint16_t test, uint32_t value, Verdict verdict) {
    add(BPF_JMP | test | BPF_K, value, 0, 1);
    give(verdict);
  }
  void giveUnless(uint32_t value, Verdict verdict) {
    add(BPF_JMP | BPF_JEQ | BPF_K, value, 1, 0);
    give(verdict);
  }

  // The kernel reads only the low half of each of these arguments.
  void addRule(const ArgumentRule& rule) {
    add(BPF_JMP | BPF_JEQ | BPF_K, rule.call, 0, static_cast<uint8_t>(2 * rule.values.size() + 3));
    load(offsetof(seccomp_data, args) + rule.argument * sizeof(uint64_t));
    add(BPF_ALU | BPF_AND | BPF_K, rule.mask);
    for (const uint32_t value : rule.values) giveIf(BPF_JEQ, value, rule.verdict);
    give(rule.verdict == Verdict::Allow ? Verdict::Deny : Verdict::Allow);
  }

  bool install() {
    const sock_fprog program{static_cast<uint16_t>(code_.size()), code_.data()};
    return prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0;
  }

 private:
  void add(uint16_t operation, uint32_t value, uint8_t skipIfTrue = 0, uint8_t skipIfFalse = 0) {
    code_.push_back({operation, skipIfTrue, skipIfFalse, value});
  }

  std::vector<sock_filter> code_;
};

}  // namespace

bool restrictSystemCalls() {
  Filter filter;
  filter.load(offsetof(seccomp_data, arch));
  filter.giveUnless(kArchitecture, Verdict::Deny);
  filter.load(offsetof(seccomp_data, nr));
  filter.giveIf(BPF_JGE, kFirstRecentCall, Verdict::Unknown);
  for (const ArgumentRule& rule : argumentRules()) filter.addRule(rule);
  for (const uint32_t call : kAllowedCalls) filter.giveIf(BPF_JEQ, call, Verdict::Allow);
  filter.give(Verdict::Deny);
  return filter.install();
}
#else
bool restrictSystemCalls() { return false; }
#endif

}  // namespace ngpu::platform
#endif
