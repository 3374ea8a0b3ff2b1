#include "platform/memory.h"

#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>
#include <mutex>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace ngpu::platform {

uint64_t physicalMemoryBytes() { return static_cast<uint64_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE); }

void preferHugePages([[maybe_unused]] std::span<uint8_t> block) {
#ifdef MADV_HUGEPAGE
  constexpr size_t kHugePage = 2 << 20;
  if (block.size() < 2 * kHugePage) return;
  const size_t skipped = -reinterpret_cast<uintptr_t>(block.data()) % kHugePage;
  madvise(block.data() + skipped, (block.size() - skipped) / kHugePage * kHugePage, MADV_HUGEPAGE);
#endif
}

void trimHeap() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

// glibc sets its threshold for giving heap back to twice the largest mapped block that has been freed, up to 32 MiB.
// Unlike mallopt(), this leaves alone a threshold that the host program has chosen.
void keepFreedHeap() {
#ifdef __GLIBC__
  static std::once_flag once;
  std::call_once(once, [] {
    void* volatile block = std::malloc(31 << 20);
    std::free(block);
  });
#endif
}

}  // namespace ngpu::platform
