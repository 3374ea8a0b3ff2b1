#include "loop/parallel_copy.h"

#include <algorithm>
#include <atomic>
#include <cstring>
#include <latch>
#include <memory>
#include <thread>

#include "base/math.h"
#include "loop/threads.h"

namespace ngpu::loop {
namespace {

constexpr size_t kChunkBytes = 2 << 20;
constexpr size_t kMaxThreads = 4;

struct Copy {
  Copy(uint8_t* target, std::span<const uint8_t> source)
      : target(target),
        source(source),
        unfinished(static_cast<ptrdiff_t>(divideRoundingUp(source.size(), kChunkBytes))) {}

  void takeChunks() {
    for (size_t start = 0; (start = next.fetch_add(kChunkBytes)) < source.size(); unfinished.count_down()) {
      std::memcpy(target + start, source.data() + start, std::min(kChunkBytes, source.size() - start));
    }
  }

  uint8_t* const target;
  const std::span<const uint8_t> source;
  std::atomic<size_t> next = 0;
  std::latch unfinished;
};

}  // namespace

void copyInParallel(uint8_t* target, std::span<const uint8_t> source) {
  if (source.size() < 2 * kChunkBytes) return static_cast<void>(std::copy(source.begin(), source.end(), target));
  static const size_t cores = std::thread::hardware_concurrency();
  const auto copy = std::make_shared<Copy>(target, source);
  const size_t threads = std::min({kMaxThreads, cores, source.size() / kChunkBytes});
  for (size_t i = 1; i < threads; i++) spawn([copy] { copy->takeChunks(); });
  copy->takeChunks();
  copy->unfinished.wait();
}

}  // namespace ngpu::loop
