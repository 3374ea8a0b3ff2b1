#include "policy/driver_faults.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "policy/identity.h"

namespace ngpu::policy {
namespace {

using enum Workaround;
using enum wgsl::ShaderWorkaround;

// Values of VkDriverId.
enum class Driver : uint8_t {
  Radv = 3,
  Nvidia = 4,
  IntelWindows = 5,
  IntelMesa = 6,
  SwiftShader = 10,
  Lavapipe = 13,
};
using enum Driver;

constexpr DriverVersion kNotFixed = {UINT32_MAX};

// A row applies where every field that it sets matches.
struct Row {
  EnumSet<Driver> drivers;
  std::array<std::string_view, 2> hardware;  // Vendors or architectures, as adapter.info names them.
  DriverVersion since = {};
  DriverVersion fixedIn = kNotFixed;
  DriverFault fault;
};

template <Workaround workaround>
void inBackend(Mitigations& mitigations) {
  mitigations.backend.add(workaround);
}

template <wgsl::ShaderWorkaround workaround>
void inShaders(Mitigations& mitigations) {
  mitigations.shaders.workarounds.add(workaround);
}

constexpr Row kFaults[] = {
    // Seen in Mesa 22.3 and gone in 25.0. The releases between them are taken to have it.
    {.drivers = {Lavapipe},
     .fixedIn = {25},
     .fault = {.id = "loops-end-early",
               .symptom = "The driver silently ends loops after 65,535 iterations in all, in one invocation.",
               .remedy =
                   "A shader that runs into this draws a warning with the line. Split the work, or update the driver.",
               .response = Response::Warn,
               .mitigate = [](Mitigations& m) { m.shaders.loopIterationLimit = 65535; }}},
    {.drivers = {Lavapipe},
     .fixedIn = {25},
     .fault = {.id = "resolve-ignores-subresource",
               .symptom = "A resolve always writes the first mip level and layer of its target.",
               .remedy = "A resolve to any other goes through a copy.",
               .mitigate = inBackend<ResolveThroughCopy>}},
    // Seen in Mesa 25.0, and not in 22.3.
    {.drivers = {Lavapipe},
     .since = {25},
     .fault = {.id = "descriptor-sets-exhaust-mappings",
               .symptom =
                   "Each bind group, and each use of a dynamic offset, takes a memory mapping. That is slow, and "
                   "the driver crashes at the system's limit of about 65,000.",
               .remedy = "Descriptors are kept in buffers.",
               .mitigate = inBackend<DescriptorsInBuffers>}},
    // Seen in Mesa 25.0: a convolution with 36 loads took 1.3 s.
    {.drivers = {Lavapipe},
     .since = {25},
     .fault = {.id = "buffer-accesses-compile-slowly",
               .symptom = "Each access to a storage buffer takes tens of milliseconds to compile.",
               .remedy = "Compute shaders reach their storage buffers through device addresses.",
               .mitigate = inBackend<AddressStorageBuffers>}},
    {.drivers = {Lavapipe},
     .fault =
         {.id = "unrolling-compiles-slowly",
          .symptom =
              "The driver unrolls nested loops, and stores of whole arrays, into code that takes minutes to compile.",
          .remedy = "Large loops are kept rolled, and large arrays are zeroed and copied by loops.",
          .mitigate =
              [](Mitigations& m) {
                m.shaders.unrollBudget = 1000;
                m.shaders.maxBytesStoredAtOnce = 512;
              }}},
    {.drivers = {SwiftShader},
     .fault = {.id = "array-stores-compile-slowly",
               .symptom = "The driver takes seconds to compile the zeroing of a workgroup array, or a store of a whole "
                          "array, and every invocation zeroes all of the workgroup's memory.",
               .remedy = "Shaders zero and copy large arrays in loops.",
               .mitigate =
                   [](Mitigations& m) {
                     m.shaders.workarounds.add(ZeroWorkgroupsByStores);
                     m.shaders.maxBytesStoredAtOnce = 512;
                   }}},
    {.drivers = {Lavapipe, SwiftShader},
     .fault = {.id = "tables-compile-slowly",
               .symptom = "A constant array of a few thousand elements takes many seconds to compile.",
               .remedy = "Large constants are read from a buffer.",
               .mitigate = inShaders<wgsl::ShaderWorkaround::TablesInBuffer>}},
    {.drivers = {Lavapipe},
     .fault = {.id = "frames-churn-the-heap",
               .symptom =
                   "The driver takes about 32 KB of heap for each change of state and frees it all after the pass, "
                   "so that page faults take most of a large frame's time.",
               .remedy = "After a large pass, the C library keeps up to 62 MiB of freed heap for reuse.",
               .mitigate = inBackend<KeepFreedHeap>}},
    {.drivers = {Lavapipe},
     .fault = {.id = "devices-share-threads",
               .symptom = "The devices of one Vulkan instance share the driver's threads, so a long shader on one "
                          "stalls the others.",
               .remedy = "Each device gets an instance of its own.",
               .mitigate = inBackend<InstancePerDevice>}},
    {.drivers = {Lavapipe},
     .fault = {.id = "timestamps-wake-all-threads",
               .symptom = "Each timestamp that waits for earlier work wakes all the driver's threads, which is slow.",
               .remedy = "The timestamp at the beginning of a pass does not wait.",
               .mitigate = inBackend<EarlyBeginTimestamps>}},
    // Each device's threads allocate from another of glibc's arenas, and each arena keeps what was freed in it.
    {.drivers = {Lavapipe, SwiftShader},
     .fault = {.id = "devices-leave-heap-behind",
               .symptom = "The heap that a device's threads have freed stays with the process.",
               .remedy = "When a device has shut down, the C library is told to give its free heap back.",
               .mitigate = inBackend<TrimHeapAfterDevice>}},
    {.drivers = {Lavapipe, SwiftShader},
     .fault = {.id = "position-w-at-centre",
               .symptom = "Under per-sample shading, the w of a fragment's position is not that of its sample.",
               .remedy = "Shaders allow for it.",
               .mitigate = inShaders<KeepPositionW>}},
    {.drivers = {Lavapipe},
     .fault = {.id = "deep-nesting-miscompiled",
               .symptom = "Control flow that is nested over 80 deep gives wrong results or a crash.",
               .remedy = "Deep branches are flattened. A pipeline whose loops and calls still nest too deep fails.",
               .mitigate = [](Mitigations& m) { m.shaders.maxNesting = 80; }}},
    // An array of 80 KB took 0.7 GB to compile, in Mesa 22.3 and 25.0 alike.
    {.drivers = {Lavapipe},
     .fault = {.id = "large-arrays-exhaust-memory",
               .symptom = "Compiling a shader with a large function or private array takes gigabytes of memory.",
               .remedy = "A pipeline with over 256 KiB of such arrays fails.",
               .mitigate = [](Mitigations& m) { m.shaders.maxArrayBytes = 256 << 10; }}},
    // Four invocations share a stack frame of at most 512 KiB.
    {.drivers = {SwiftShader},
     .fault = {.id = "large-arrays-end-the-process",
               .symptom = "The driver ends the process for a shader with 128 KiB of function and private arrays, or "
                          "with about 1,500 calls that read texels, or with as much in values.",
               .remedy = "A pipeline with over 112 KiB of such arrays fails, and each such call counts as 112 bytes. "
                         "So does one that may need over 124 KiB with its values.",
               .mitigate =
                   [](Mitigations& m) {
                     m.shaders.maxArrayBytes = 112 << 10;
                     m.shaders.arrayBytesPerTexelCall = 112;
                     m.shaders.maxFrameBytes = 124 << 10;
                   }}},

    // No hardware was at hand for the rows below. They follow what other implementations and the drivers report.
    {.drivers = {Nvidia},
     .fault = {.id = "array-length-overflows",
               .symptom = "arrayLength() can give 0 for a binding of 2 GiB or more.",
               .remedy = "maxStorageBufferBindingSize stops at 2 GiB - 4.",
               .mitigate = [](Mitigations& m) { m.maxStorageBindingSize = (uint64_t{1} << 31) - 4; }}},
    {.drivers = {Nvidia},
     .fault = {.id = "unaligned-fills-miss",
               .symptom = "Clearing 4 KiB or more of a buffer can hit the wrong range, unless it starts at a multiple "
                          "of 16.",
               .remedy = "Such a clear is split in two.",
               .mitigate = inBackend<AlignLargeFills>}},
    // Chrome withholds the feature, since it runs strangers' shaders and the crashes are a way in. Here a program asks
    // for it by name, most models need it, and Firefox's wgpu offers it.
    {.drivers = {Nvidia},
     .fault = {.id = "f16-crashes",
               .symptom = "Some shaders that use f16 crash the driver's compiler.",
               .remedy = "'shader-f16' is offered all the same. hideFeatures withholds it.",
               .response = Response::Warn}},
    {.drivers = {Radv},
     .fixedIn = {25, 3},
     .fault = {.id = "float-sign-miscompiled",
               .symptom = "The driver can miscompile negation and abs() of floats.",
               .remedy = "Shaders do both on the sign bit.",
               .mitigate = inShaders<EditSignBits>}},
    {.hardware = {"arm", "img-tec"},
     .fault = {.id = "workgroup-zeroing-unreliable",
               .symptom = "The driver's own zeroing of workgroup memory cannot be relied on.",
               .remedy = "Shaders zero it themselves.",
               .mitigate = inShaders<ZeroWorkgroupsByStores>}},
    {.drivers = {IntelMesa},
     .hardware = {"gen-12lp"},
     .since = {21, 3, 6},
     .fault = {.id = "reused-image-memory-corrupts",
               .symptom = "A texture can be corrupted when its memory has held another 2D texture.",
               .remedy = "2D textures that can be copied or drawn to get memory of their own.",
               .mitigate = inBackend<DedicateImageMemory>}},
    {.drivers = {IntelMesa},
     .hardware = {"gen-12lp", "gen-12hp"},
     .since = {21, 2},
     .fixedIn = {23, 1, 3},
     .fault = {.id = "query-copies-dropped",
               .symptom = "Query results can fail to reach a buffer that an earlier resolve has written.",
               .remedy = "The range is cleared before each resolve.",
               .mitigate = inBackend<ClearBeforeQueryCopies>}},
    {.drivers = {IntelMesa},
     .hardware = {"gen-12lp"},
     .fixedIn = {23, 1},
     .fault = {.id = "partial-clears-corrupt-mip-levels",
               .symptom = "Clearing some mip levels of an 8-bit texture can corrupt it.",
               .remedy = "Such a texture is cleared whole at its first use.",
               .mitigate = inBackend<ClearWholeMipChains>}},
    {.drivers = {IntelMesa},
     .hardware = {"gen-7"},
     .fault = {.id = "incomplete-vulkan",
               .symptom = "The driver's Vulkan support for this hardware is incomplete.",
               .remedy = "The adapter is never offered.",
               .response = Response::Block}},
    // Chrome refuses those before 101.2111, and wgpu distrusts their robust access until 101.2115.
    {.drivers = {IntelWindows},
     .fixedIn = {101, 2115},
     .fault = {.id = "unreliable-old-driver",
               .symptom = "This version of the driver is unstable, and its bounds checks are unsound.",
               .remedy = "The adapter is not offered until its driver is updated.",
               .response = Response::Block}},
    // Mesa has no other kind of render pass, so there is nothing to avoid there.
    {.drivers = {IntelWindows},
     .hardware = {"gen-9"},
     .fault = {.id = "dynamic-rendering-unreliable",
               .symptom = "Chrome has seen faults in the kind of render pass that is used here.",
               .remedy = "Compute is not affected. Check pictures against a software adapter.",
               .response = Response::Warn}},
};

bool isFrom(const AdapterProperties& adapter, EnumSet<Driver> drivers) {
  return adapter.driverId < 64 && drivers.has(static_cast<Driver>(adapter.driverId));
}

bool applies(const Row& row, const AdapterProperties& adapter, const Identity& identity) {
  if (fmt::format("+{}+", adapter.forcedFaults).find(fmt::format("+{}+", row.fault.id)) != std::string::npos) {
    return true;
  }
  const auto isThisHardware = [&](std::string_view name) {
    return !name.empty() && (name == identity.vendor || name == identity.architecture);
  };
  const DriverVersion version = driverVersionOf(adapter);
  return (row.drivers.empty() || isFrom(adapter, row.drivers)) && version >= row.since && version < row.fixedIn &&
         (row.hardware[0].empty() || std::any_of(row.hardware.begin(), row.hardware.end(), isThisHardware));
}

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
  if (isFrom(adapter, {IntelWindows})) return {packed >> 14, packed & 0x3FFF, 0, 0};
  if (isFrom(adapter, {Nvidia})) return {packed >> 22, (packed >> 14) & 0xFF, (packed >> 6) & 0xFF, packed & 0x3F};
  return {packed >> 22, (packed >> 12) & 0x3FF, packed & 0xFFF, 0};
}

std::vector<const DriverFault*> faultsOf(const AdapterProperties& adapter) {
  std::vector<const DriverFault*> faults;
  const Identity identity = identify(adapter);
  for (const Row& row : kFaults) {
    if (applies(row, adapter, identity)) faults.push_back(&row.fault);
  }
  return faults;
}

Mitigations mitigationsFor(const AdapterProperties& adapter) {
  Mitigations mitigations;
  for (const DriverFault* fault : faultsOf(adapter)) {
    if (fault->mitigate) fault->mitigate(mitigations);
  }
  return mitigations;
}

std::string longLoopWarning(uint64_t iterations, uint64_t limit) {
  return fmt::format(
      "A loop in this shader needs {} iterations, but this driver silently ends a loop after {}, so results will be "
      "wrong. Split the work over more invocations or dispatches, or update the driver.",
      iterations, limit);
}

}  // namespace ngpu::policy
