#include "vulkan/debug/debug.h"

#include <algorithm>
#include <atomic>
#include <charconv>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <type_traits>

#include "base/parse_decimal.h"
#include "platform/exit.h"
#include "vulkan/adapter/functions.h"

namespace ngpu::vulkan {
namespace {

// Those that a device calls come last, starting with vkCreateDevice.
#define NGPU_ALL_FUNCTIONS(X) NGPU_INSTANCE_FUNCTIONS(X) NGPU_DEVICE_FUNCTIONS_OF_INSTANCE(X) NGPU_DEVICE_FUNCTIONS(X)

#define NGPU_INDEX(name, effect) k_##name,
enum FunctionIndex : size_t { NGPU_ALL_FUNCTIONS(NGPU_INDEX) kFunctionCount };
#undef NGPU_INDEX

struct FunctionInfo {
  std::string_view name;
  Effect effect;
};
#define NGPU_INFO(name, effect) {#name, Effect::effect},
constexpr FunctionInfo kFunctions[] = {NGPU_ALL_FUNCTIONS(NGPU_INFO)};
#undef NGPU_INFO

constexpr std::pair<std::string_view, bool DebugSwitches::*> kFlags[] = {
    {"unmappable", &DebugSwitches::unmappable},    {"non-coherent", &DebugSwitches::nonCoherent},
    {"dirty-memory", &DebugSwitches::dirtyMemory}, {"no-robustness2", &DebugSwitches::noRobustness2},
    {"intercept", &DebugSwitches::intercept},      {"validate", &DebugSwitches::validate},
};

constexpr std::pair<std::string_view, VkResult> kInjectableResults[] = {
    {"device-memory", VK_ERROR_OUT_OF_DEVICE_MEMORY},
    {"host-memory", VK_ERROR_OUT_OF_HOST_MEMORY},
    {"device-lost", VK_ERROR_DEVICE_LOST},
};

struct Fault {
  size_t function = kFunctionCount;  // Or any of a device that allocates or creates.
  uint64_t callsLeft = 0;            // Until the one that fails; 0 when none will.
  VkResult result = VK_ERROR_OUT_OF_DEVICE_MEMORY;
};

struct Settings {
  DebugSwitches switches;
  Fault fault;
};

// Nothing here has a destructor, since threads may still call in while the process exits.
std::mutex mutex;
Settings& settings = *new Settings;
InterceptCounts counts;
uint64_t callCounts[kFunctionCount];
std::atomic<PFN_vkVoidFunction> originals[kFunctionCount];

// Removes and gives what comes before the separator.
std::string_view takeUntil(std::string_view& text, char separator) {
  const std::string_view head = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(text.size(), head.size() + 1));
  return head;
}

bool parsePositive(std::string_view text, float& number) {
  if (text.find_first_not_of("0123456789.") != std::string_view::npos) return false;
  const std::string_view whole = takeUntil(text, '.');
  number = static_cast<float>(parseDecimal(whole, text, 0));
  return number > 0 && text.find('.') == std::string_view::npos;
}

template <class Number>
bool parsePositive(std::string_view text, Number& number) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size() && number > 0;
}

size_t functionNamed(std::string_view name) {
  size_t index = 0;
  while (index < kFunctionCount && kFunctions[index].name != name) index++;
  return index;
}

Status parseFault(std::string_view text, Fault& fault) {
  std::string_view target = takeUntil(text, ':');
  if (target.starts_with("vk")) {
    const std::string_view name = takeUntil(target, '@');
    fault.function = functionNamed(name);
    if (fault.function == kFunctionCount) return invalid("'{}' is not a Vulkan function that the backend calls.", name);
    if (target.empty()) target = "1";
  }
  if (!parsePositive(target, fault.callsLeft)) return invalid("'{}' is not the number of a call.", target);
  if (text.empty()) return {};
  for (const auto& [name, result] : kInjectableResults) {
    if (name != text) continue;
    fault.result = result;
    return {};
  }
  return invalid("'{}' is not one of device-memory, host-memory and device-lost.", text);
}

Status parseSwitch(std::string_view text, Settings& parsed) {
  DebugSwitches& switches = parsed.switches;
  const std::string_view name = takeUntil(text, '=');
  if (name.empty()) return {};
  if (name == "fail") {
    switches.intercept = true;
    return parseFault(text, parsed.fault);
  }
  if (name == "tick") return parsePositive(text, switches.tickNs) ? Status() : invalid("'{}' is not a period.", text);
  if (name == "samplers") {
    return parsePositive(text, switches.maxSamplers) ? Status() : invalid("'{}' is not a count.", text);
  }
  if (name == "fault") {
    switches.faults += fmt::format("{}{}", switches.faults.empty() ? "" : "+", text);
    return {};
  }
  if (name == "discrete") {
    switches.unmappable = switches.nonCoherent = switches.dirtyMemory = true;
    return {};
  }
  for (const auto& [flag, member] : kFlags) {
    if (flag != name) continue;
    switches.*member = true;
    return {};
  }
  return invalid(
      "'{}' is not one of validate, discrete, unmappable, non-coherent, dirty-memory, no-robustness2, "
      "tick=, samplers=, fault=, intercept and fail=.",
      name);
}

Status apply(std::string_view list) {
  Settings parsed;
  while (!list.empty()) NGPU_TRY(parseSwitch(takeUntil(list, ','), parsed));
  const std::lock_guard lock(mutex);
  settings = parsed;
  counts.failuresInjected = 0;
  std::fill_n(callCounts, kFunctionCount, 0);
  return {};
}

void readEnvironmentOnce() {
  static std::once_flag once;
  std::call_once(once, [] {
    const char* list = std::getenv("NAVIGATOR_GPU_DEBUG");
    const Status status = apply(list ? list : "");
    if (!status.ok())
      std::fprintf(stderr, "navigator-gpu: NAVIGATOR_GPU_DEBUG is ignored: %s\n", status.message().c_str());
  });
}

// Counts a call, and gives the failure to return in its place, if any.
VkResult beforeCall(size_t function, bool canFail) {
  const std::lock_guard lock(mutex);
  callCounts[function]++;
  Fault& fault = settings.fault;
  const Effect effect = kFunctions[function].effect;
  const bool allocates = effect == Effect::Allocates || effect == Effect::Creates;
  const bool matches =
      fault.function == kFunctionCount ? allocates && function >= k_vkCreateDevice : fault.function == function;
  if (!canFail || !matches || fault.callsLeft == 0 || --fault.callsLeft > 0) return VK_SUCCESS;
  counts.failuresInjected++;
  return fault.result;
}

void countObjects(size_t function) {
  const Effect effect = kFunctions[function].effect;
  const std::lock_guard lock(mutex);
  counts.liveObjects += (effect == Effect::Creates) - (effect == Effect::Destroys);
}

template <size_t kIndex, class Return, class... Args>
VKAPI_ATTR Return VKAPI_CALL hook(Args... args) {
  const auto original = reinterpret_cast<Return(VKAPI_PTR*)(Args...)>(originals[kIndex].load());
  if constexpr (!std::is_same_v<Return, VkResult>) {
    beforeCall(kIndex, false);
    countObjects(kIndex);
    return original(args...);
  } else {
    VkResult result = beforeCall(kIndex, true);
    // A loss that is only pretended stops no work, so the last wait before all is freed must be real.
    const bool mustRun = kIndex == k_vkQueueWaitIdle && result == VK_ERROR_DEVICE_LOST;
    if (result == VK_SUCCESS || mustRun) result = original(args...);
    if (result == VK_SUCCESS) countObjects(kIndex);
    return result;
  }
}

template <size_t kIndex, class Return, class... Args>
void install(Return(VKAPI_PTR*& function)(Args...)) {
  if (!function) return;
  originals[kIndex] = reinterpret_cast<PFN_vkVoidFunction>(function);
  function = hook<kIndex, Return, Args...>;
}

}  // namespace

DebugSwitches debugSwitches() {
  readEnvironmentOnce();
  const std::lock_guard lock(mutex);
  return settings.switches;
}

Status setDebugSwitches(std::string_view list) {
  readEnvironmentOnce();
  return apply(list);
}

InterceptCounts interceptCounts() {
  const std::lock_guard lock(mutex);
  return counts;
}

uint64_t interceptedCalls(std::string_view function) {
  const size_t index = functionNamed(function);
  const std::lock_guard lock(mutex);
  return index < kFunctionCount ? callCounts[index] : 0;
}

#define NGPU_INSTALL(name, effect) install<k_##name>(functions.name);
void intercept(InstanceFunctions& functions) { NGPU_INSTANCE_FUNCTIONS(NGPU_INSTALL) }

void intercept(DeviceFunctions& functions) {
  NGPU_DEVICE_FUNCTIONS_OF_INSTANCE(NGPU_INSTALL)
  NGPU_DEVICE_FUNCTIONS(NGPU_INSTALL)
}
#undef NGPU_INSTALL

void reportValidationMessage(const char* message) {
  std::fprintf(stderr, "navigator-gpu: Vulkan validation: %s\n", message);
  static std::once_flag once;
  std::call_once(once, [] {
    std::atexit([] {
      std::fputs("navigator-gpu: failing, because the Vulkan validation layer reported a message.\n", stderr);
      platform::exitAtOnce(EXIT_FAILURE);
    });
  });
}

}  // namespace ngpu::vulkan
