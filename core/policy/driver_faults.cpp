#include "policy/driver_faults.h"

#include <fmt/core.h>

#include <charconv>

#include "policy/identity.h"

namespace ngpu::policy {
namespace {

// Values of VkDriverId.
constexpr uint32_t kRadv = 3;
constexpr uint32_t kNvidiaProprietary = 4;
constexpr uint32_t kIntelMesa = 6;
constexpr uint32_t kSwiftShader = 10;
constexpr uint32_t kLavapipe = 13;

constexpr DriverVersion kNotFixed = {UINT32_MAX};

struct Row {
  uint32_t driverId;
  std::string_view architecture;  // Empty: any.
  DriverVersion since = {};
  DriverVersion fixedIn = kNotFixed;
  DriverFault fault;
};

constexpr Row kFaults[] = {
    // Seen in Mesa 22.3 and gone in 25.0. The releases between them are taken to have it.
    {.driverId = kLavapipe,
     .fixedIn = {25},
     .fault = {.id = "loops-end-early",
               .symptom = "The driver silently ends a shader's loop after 65,535 iterations.",
               .remedy = "A shader that visibly needs more draws a warning. Split the work, or update the driver.",
               .response = Response::Warn,
               .loopIterationLimit = 65535}},
    {.driverId = kLavapipe,
     .fixedIn = {25},
     .fault = {.id = "resolve-ignores-subresource",
               .symptom = "A resolve always writes the first mip level and layer of its target.",
               .remedy = "A resolve to any other goes through a copy.",
               .response = Response::Workaround,
               .inBackend = {Workaround::ResolveThroughCopy}}},
    // Seen in Mesa 25.0, and not in 22.3.
    {.driverId = kLavapipe,
     .since = {25},
     .fault = {.id = "descriptor-sets-exhaust-mappings",
               .symptom =
                   "Each bind group, and each use of a dynamic offset, takes a memory mapping. That is slow, and "
                   "the driver crashes at the system's limit of about 65,000.",
               .remedy = "Descriptors are kept in buffers.",
               .response = Response::Workaround,
               .inBackend = {Workaround::DescriptorsInBuffers}}},
    {.driverId = kLavapipe,
     .fault = {.id = "frames-churn-the-heap",
               .symptom =
                   "The driver takes about 32 KB of heap for each change of state and frees it all after the pass, "
                   "so that page faults take most of a large frame's time.",
               .remedy = "After a large pass, the C library keeps up to 62 MiB of freed heap for reuse.",
               .response = Response::Workaround,
               .inBackend = {Workaround::KeepFreedHeap}}},
    {.driverId = kLavapipe,
     .fault = {.id = "dispatches-wake-idle-cores",
               .symptom = "The driver hands each dispatch to a thread on another core, which takes longer than a small "
                          "dispatch does.",
               .remedy = "During a run of one-workgroup dispatches, the driver's threads are kept on one core.",
               .response = Response::Workaround,
               .inBackend = {Workaround::GatherThreads}}},
    {.driverId = kLavapipe,
     .fault = {.id = "deep-nesting-miscompiled",
               .symptom = "Control flow that is nested over 80 deep gives wrong results or a crash.",
               .remedy = "Deep branches are flattened. A pipeline whose loops and calls still nest too deep fails.",
               .response = Response::Workaround,
               .nestingLimit = 80}},
    // An array of 80 KB took 0.7 GB to compile, in Mesa 22.3 and 25.0 alike.
    {.driverId = kLavapipe,
     .fault = {.id = "large-arrays-exhaust-memory",
               .symptom = "Compiling a shader with a large function or private array takes gigabytes of memory.",
               .remedy = "A pipeline with over 256 KiB of such arrays fails.",
               .response = Response::Workaround,
               .arrayBytesLimit = 256 << 10}},
    // Four invocations share a stack frame of at most 512 KiB.
    {.driverId = kSwiftShader,
     .fault = {.id = "large-arrays-end-the-process",
               .symptom = "The driver ends the process for a shader with 128 KiB of function and private arrays, or "
                          "with about 1,500 calls that read texels.",
               .remedy = "A pipeline with over 112 KiB of such arrays fails, and each such call counts as 112 bytes.",
               .response = Response::Workaround,
               .arrayBytesLimit = 112 << 10,
               .arrayBytesPerTexelCall = 112}},
    // No hardware was at hand for the rows below. They follow what other implementations and the drivers report.
    {.driverId = kNvidiaProprietary,
     .fault = {.id = "array-length-overflows",
               .symptom = "arrayLength() can give 0 for a binding of 2 GiB or more.",
               .remedy = "maxStorageBufferBindingSize stops at 2 GiB - 4.",
               .response = Response::Workaround,
               .maxStorageBindingSize = (uint64_t{1} << 31) - 4}},
    {.driverId = kRadv,
     .fixedIn = {25, 3},
     .fault = {.id = "float-sign-miscompiled",
               .symptom = "The driver can miscompile negation and abs() of floats.",
               .remedy = "Update the driver.",
               .response = Response::Warn}},
    {.driverId = kIntelMesa,
     .architecture = "gen-7",
     .fault = {.id = "incomplete-vulkan",
               .symptom = "The driver's Vulkan support for this hardware is incomplete.",
               .remedy = "The adapter is never offered.",
               .response = Response::Block}},
};

}  // namespace

std::optional<DriverVersion> parseDriverVersion(std::string_view text) {
  DriverVersion version = {};
  const char* next = text.data();
  const char* const end = next + text.size();
  for (uint32_t& part : version) {
    const auto [after, error] = std::from_chars(next, end, part);
    if (error != std::errc()) break;
    if (after == end) return version;
    if (*after != '.') break;
    next = after + 1;
  }
  return std::nullopt;
}

DriverVersion driverVersionOf(const AdapterProperties& adapter) {
  // Lavapipe's packed version is always 0.0.1, so for Mesa the text is the better source.
  constexpr std::string_view kMesa = "Mesa ";
  if (adapter.driverInfo.starts_with(kMesa)) {
    const std::string_view rest = std::string_view(adapter.driverInfo).substr(kMesa.size());
    if (const auto version = parseDriverVersion(rest.substr(0, rest.find_first_not_of("0123456789.")))) return *version;
  }
  const uint32_t packed = adapter.driverVersion;
  if (adapter.driverId == kNvidiaProprietary)
    return {packed >> 22, (packed >> 14) & 0xFF, (packed >> 6) & 0xFF, packed & 0x3F};
  return {packed >> 22, (packed >> 12) & 0x3FF, packed & 0xFFF, 0};
}

std::vector<const DriverFault*> faultsOf(const AdapterProperties& adapter) {
  std::vector<const DriverFault*> faults;
  for (const Row& row : kFaults) {
    const DriverVersion version = driverVersionOf(adapter);
    if (row.driverId != adapter.driverId || version < row.since || version >= row.fixedIn) continue;
    if (row.architecture.empty() || row.architecture == identify(adapter).architecture) faults.push_back(&row.fault);
  }
  return faults;
}

Workarounds workaroundsFor(const std::vector<const DriverFault*>& faults) {
  Workarounds all;
  for (const DriverFault* fault : faults) all.addAll(fault->inBackend);
  return all;
}

std::string longLoopWarning(uint64_t iterations, uint64_t limit) {
  return fmt::format(
      "A loop in this shader needs {} iterations, but this driver silently ends a loop after {}, so results will be "
      "wrong. Split the work over more invocations or dispatches, or update the driver.",
      iterations, limit);
}

}  // namespace ngpu::policy
