#include "platform/sandbox.h"

#include <algorithm>
#include <string_view>

#include "platform/posix/sandbox/guards.h"
#include "platform/system.h"

#ifdef __linux__
#include <linux/capability.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <unistd.h>
#endif

namespace ngpu::platform {
namespace {

// How each starts. A prefix as short as VK_ or INTEL_ would also let through the keys of services with such names.
constexpr std::string_view kDriverVariables[] = {
    // Where libraries, manifests and caches are.
    "HOME=", "LD_LIBRARY_PATH=", "LD_PRELOAD=", "XDG_CACHE_HOME=", "XDG_CONFIG_DIRS=", "XDG_CONFIG_HOME=",
    "XDG_DATA_DIRS=", "XDG_DATA_HOME=", "XDG_RUNTIME_DIR=",
    // The loader.
    "VK_ADD_", "VK_DRIVER_FILES=", "VK_ICD_FILENAMES=", "VK_IMPLICIT_LAYER_PATH=", "VK_INSTANCE_LAYERS=", "VK_KHRONOS_",
    "VK_LAYER_", "VK_LOADER_",
    // Mesa.
    "ACO_DEBUG=", "AMD_DEBUG=", "AMDGPU_GPU_ID=", "ANV_", "DRI_PRIME=", "GALLIUM_", "GALLIVM_",
    "INTEL_DEBUG=", "LP_NATIVE_VECTOR_WIDTH=", "LP_NUM_THREADS=", "LVP_", "MESA_", "NODEVICE_SELECT=", "NVK_", "RADV_",
    // Other drivers.
    "AMD_VULKAN_ICD=", "__GL_", "__NV_", "__VK_",
    // This package, and the sanitizers that it is tested under.
    "NAVIGATOR_GPU_DEBUG=", "NAVIGATOR_GPU_PRINT_IR=", "ASAN_OPTIONS=", "TSAN_OPTIONS=", "UBSAN_OPTIONS="};

#ifdef __linux__
// Root keeps only the right to read the files of other users, among which the package may be installed.
void dropCapabilities() {
  __user_cap_header_struct header{.version = _LINUX_CAPABILITY_VERSION_3};
  __user_cap_data_struct held[_LINUX_CAPABILITY_U32S_3] = {};
  syscall(SYS_capget, &header, held);
  const uint32_t kept = held[0].effective & CAP_TO_MASK(CAP_DAC_READ_SEARCH);
  const __user_cap_data_struct wanted[_LINUX_CAPABILITY_U32S_3] = {{.effective = kept, .permitted = kept}};
  syscall(SYS_capset, &header, wanted);
}
#endif

}  // namespace

std::vector<std::string> driverEnvironment(std::vector<std::string> environment) {
  if (kSystem != System::Linux) return environment;
  std::erase_if(environment, [](const std::string& variable) {
    return std::none_of(std::begin(kDriverVariables), std::end(kDriverVariables),
                        [&](std::string_view start) { return variable.starts_with(start); });
  });
  return environment;
}

SandboxGaps enterSandbox([[maybe_unused]] const SandboxOptions& options) {
#ifdef __linux__
  prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
  const bool hasLandlock = restrictFiles(prepareDriverPaths(options));
  dropCapabilities();
  return {.files = !hasLandlock, .systemCalls = !restrictSystemCalls()};
#else
  return {.files = true, .systemCalls = true};
#endif
}

}  // namespace ngpu::platform
