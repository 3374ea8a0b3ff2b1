// Feeds arbitrary words to the stream reader of a real device, and so to all of validation and the backend.
//
// The first submission is translated and then fails in the driver's place, so that no input can run away on the GPU.
#include <algorithm>

#include "gpu/driver.h"
#include "vulkan/debug.h"

using namespace ngpu;

extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t most);

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static gpu::Driver& driver = *new gpu::Driver({.memoryBudget = 32 << 20});
  if (!vulkan::setDebugSwitches("fail=vkQueueSubmit2:device-lost").ok()) abort();
  if (!driver.openDevice()) abort();

  std::vector<uint32_t> words(size / sizeof(uint32_t));
  std::copy_n(data, words.size() * sizeof(uint32_t), reinterpret_cast<uint8_t*>(words.data()));
  driver.run(words);
  driver.device().requestLoss(DeviceLostReason::Destroyed, {});
  driver.await<gpu::event::Lost>();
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
