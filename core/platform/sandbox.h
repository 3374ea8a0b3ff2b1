// Confines a process to what a Vulkan driver needs. docs/security.md lists what that is. Only Linux has a sandbox.
#pragma once

#include <string>
#include <vector>

namespace ngpu::platform {

// Those of the variables, each given as NAME=value, that the Vulkan loader, a driver or this package reads.
std::vector<std::string> driverEnvironment(std::vector<std::string> environment);

struct SandboxOptions {
  std::vector<std::string> readableFiles;  // Beside those of the system's drivers.
  bool hasDiskCache = true;                // The driver gets a folder that no unconfined program reads.
};

// What should have been there, and is not.
struct SandboxGaps {
  bool files = false;        // Landlock.
  bool systemCalls = false;  // seccomp.
};

// For good. The process must have only one thread, since Landlock binds none but the caller and those that it starts.
SandboxGaps enterSandbox(const SandboxOptions& options);

}  // namespace ngpu::platform
