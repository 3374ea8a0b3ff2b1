// Landlock: which files may be opened. The kernel's interface is spelt out, as the oldest headers that we build with
// do not have it.
#ifdef __linux__
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <iterator>

#include "platform/posix/sandbox/guards.h"

namespace ngpu::platform {
namespace {

// The same on every processor.
constexpr long kCreateRuleset = 444;
constexpr long kAddRule = 445;
constexpr long kRestrictSelf = 446;

constexpr uint32_t kAskForVersion = 1;
constexpr int kRulePathBeneath = 1;

constexpr uint64_t kWriteFile = 1 << 1;
constexpr uint64_t kReadFile = 1 << 2;
constexpr uint64_t kReadFolder = 1 << 3;
constexpr uint64_t kRemoveFolder = 1 << 4;
constexpr uint64_t kRemoveFile = 1 << 5;
constexpr uint64_t kMakeFolder = 1 << 7;
constexpr uint64_t kMakeFile = 1 << 8;
constexpr uint64_t kMoveBetweenFolders = 1 << 13;
constexpr uint64_t kTruncate = 1 << 14;
constexpr uint64_t kControlDevice = 1 << 15;
constexpr uint64_t kRightsOfFiles = kWriteFile | kReadFile | kTruncate | kControlDevice;

// How many rights over files each version of Landlock knows, from version 1.
constexpr int kRightCounts[] = {13, 14, 15, 15, 16};

struct Ruleset {
  uint64_t files = 0;
  uint64_t network = 0;  // Binding and connecting TCP sockets, from version 4.
  uint64_t scopes = 0;   // Abstract sockets and signals, from version 6.
};

struct [[gnu::packed]] PathBeneath {
  uint64_t rights;
  int32_t descriptor;
};

void allowPaths(int ruleset, const std::vector<std::string>& paths, uint64_t rights) {
  for (const std::string& path : paths) {
    const int descriptor = open(path.c_str(), O_PATH | O_CLOEXEC);
    struct stat file {};
    if (descriptor < 0 || fstat(descriptor, &file) != 0) continue;
    const PathBeneath rule{S_ISDIR(file.st_mode) ? rights : rights & kRightsOfFiles, descriptor};
    syscall(kAddRule, ruleset, kRulePathBeneath, &rule, 0);
    // A rule holds for an inode, and /proc makes new ones for the paths that nobody has open.
    if (!path.starts_with("/proc/")) close(descriptor);
  }
}

}  // namespace

bool restrictFiles(const AllowedPaths& paths) {
  const long version = syscall(kCreateRuleset, nullptr, 0, kAskForVersion);
  if (version < 1) return false;
  const uint64_t known = (uint64_t{1} << kRightCounts[std::min<size_t>(version, std::size(kRightCounts)) - 1]) - 1;
  const Ruleset denied{.files = known, .network = version >= 4 ? 3u : 0u, .scopes = version >= 6 ? 3u : 0u};
  const int ruleset = static_cast<int>(syscall(kCreateRuleset, &denied, sizeof(denied), 0));
  if (ruleset < 0) return false;

  allowPaths(ruleset, paths.listable, kReadFolder);
  allowPaths(ruleset, paths.readable, kReadFolder | kReadFile);
  allowPaths(ruleset, paths.devices, known & (kReadFolder | kRightsOfFiles));
  allowPaths(ruleset, paths.writable,
             known & (kReadFolder | kReadFile | kWriteFile | kTruncate | kMakeFolder | kMakeFile | kRemoveFolder |
                      kRemoveFile | kMoveBetweenFolders));
  const bool restricted = syscall(kRestrictSelf, ruleset, 0) == 0;
  close(ruleset);
  return restricted;
}

}  // namespace ngpu::platform
#endif
