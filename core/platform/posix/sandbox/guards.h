// The two halves of the Linux sandbox. Each gives false where the kernel does not have what it needs.
#pragma once

#include <string>
#include <vector>

#include "platform/sandbox.h"

namespace ngpu::platform {

// A folder stands for all that is beneath it. A path that does not exist is passed over.
struct AllowedPaths {
  std::vector<std::string> listable;
  std::vector<std::string> readable;
  std::vector<std::string> devices;
  std::vector<std::string> writable;
};

// Also makes the folder for the drivers' caches, and points them at it.
AllowedPaths prepareDriverPaths(const SandboxOptions& options);

bool restrictFiles(const AllowedPaths& paths);
bool restrictSystemCalls();

}  // namespace ngpu::platform
