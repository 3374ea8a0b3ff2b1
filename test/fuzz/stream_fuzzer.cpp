// Feeds arbitrary words to the stream reader of a real device, and so to all of validation and the backend.
//
// One device serves many inputs, since opening one costs as much as a thousand of them. The driver runs copies and
// clears, but never hears of a draw or a dispatch, so that no input can run away on the GPU.
#include <vulkan/vulkan_core.h>

#include <algorithm>

#include "gpu/driver.h"
#include "gpu/stream/reader.h"
#include "vulkan/debug/debug.h"

using namespace ngpu;

namespace {

PFN_vkGetInstanceProcAddr findInLoader = nullptr;

template <class... Arguments>
PFN_vkVoidFunction doingNothing(void(VKAPI_PTR*)(Arguments...)) {
  return reinterpret_cast<PFN_vkVoidFunction>(+[](Arguments...) {});
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL findWithoutShaders(VkInstance instance, const char* name) {
  const std::pair<std::string_view, PFN_vkVoidFunction> skipped[] = {
      {"vkCmdDraw", doingNothing(PFN_vkCmdDraw{})},
      {"vkCmdDrawIndexed", doingNothing(PFN_vkCmdDrawIndexed{})},
      {"vkCmdDrawIndirect", doingNothing(PFN_vkCmdDrawIndirect{})},
      {"vkCmdDrawIndexedIndirect", doingNothing(PFN_vkCmdDrawIndexedIndirect{})},
      {"vkCmdDispatch", doingNothing(PFN_vkCmdDispatch{})},
      {"vkCmdDispatchIndirect", doingNothing(PFN_vkCmdDispatchIndirect{})},
  };
  for (const auto& [skippedName, function] : skipped) {
    if (skippedName == name) return function;
  }
  return findInLoader(instance, name);
}

gpu::Driver& startDriver() {
  // Under `intercept`, a device's functions are all found through vkGetInstanceProcAddr.
  if (!vulkan::setDebugSwitches("intercept").ok()) abort();
  auto& driver = *new gpu::Driver({.memoryBudget = 32 << 20});
  if (!driver.openDevice()) abort();
  return driver;
}

// As DeviceTimeline does, but that a malformed stream does not lose the device.
void runAndForget(gpu::Device& device, std::span<const uint32_t> words) {
  Arena scratch;
  for (gpu::Reader reader(device, scratch, words, {}); !reader.atEnd(); reader.endCommand()) dispatch(reader, device);
  device.dropObjects();
}

}  // namespace

// The linker puts the second in place of platform::Library::address(), which is then the first.
PFN_vkVoidFunction realAddress(const void* library, const char* name) asm("__real_" NGPU_LIBRARY_ADDRESS);
PFN_vkVoidFunction wrappedAddress(const void* library, const char* name) asm("__wrap_" NGPU_LIBRARY_ADDRESS);

PFN_vkVoidFunction wrappedAddress(const void* library, const char* name) {
  const PFN_vkVoidFunction found = realAddress(library, name);
  if (!found || std::string_view(name) != "vkGetInstanceProcAddr") return found;
  findInLoader = reinterpret_cast<PFN_vkGetInstanceProcAddr>(found);
  return reinterpret_cast<PFN_vkVoidFunction>(findWithoutShaders);
}

extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t most);

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static gpu::Driver& driver = startDriver();
  std::vector<uint32_t> words(size / sizeof(uint32_t));
  std::copy_n(data, words.size() * sizeof(uint32_t), reinterpret_cast<uint8_t*>(words.data()));
  driver.device().runNow([&](gpu::Device& device) { runAndForget(device, words); });

  // A loss that a stream causes, other than by being malformed, is a finding.
  bool isAlive = false;
  driver.device().runNow([&](gpu::Device& device) {
    isAlive = device.backend().flush().ok() && device.backend().wait(device.backend().lastSubmitted()).ok();
  });
  if (!isAlive) {
    fprintf(stderr, "%s\n", driver.await<gpu::event::Lost>().message.c_str());
    abort();
  }
  driver.dropEvents();
  return 0;
}

// Most of a stream is small numbers in whole words, and a shift by one byte ruins all that follows. So most mutations
// change a few words in place.
extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t most, unsigned seed) {
  const auto below = [&seed](size_t count) { return rand_r(&seed) % count; };
  const size_t words = size / sizeof(uint32_t);
  if (words == 0 || below(8) == 0) return LLVMFuzzerMutate(data, size, most);
  for (size_t changes = 1 + below(4); changes > 0; changes--) {
    uint8_t* place = data + below(words) * sizeof(uint32_t);
    uint32_t word = 0;
    std::memcpy(&word, place, sizeof(word));
    const uint32_t choices[] = {word + 1,        word - 1,           word * 2, uint32_t(below(8)), uint32_t(below(100)),
                                1u << below(32), ~uint32_t(below(8))};
    std::memcpy(place, &choices[below(std::size(choices))], sizeof(word));
  }
  return size;
}
