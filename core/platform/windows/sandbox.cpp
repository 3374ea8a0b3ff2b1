// Windows has no sandbox here, beyond the job object of process.cpp.
#include "platform/sandbox.h"

namespace ngpu::platform {

std::vector<std::string> driverEnvironment(std::vector<std::string> environment) { return environment; }

SandboxGaps enterSandbox(const SandboxOptions&) { return {}; }

}  // namespace ngpu::platform
