#include "platform/memory.h"

#include <windows.h>

namespace ngpu::platform {

uint64_t physicalMemoryBytes() {
  MEMORYSTATUSEX status{.dwLength = sizeof(status)};
  return GlobalMemoryStatusEx(&status) ? status.ullTotalPhys : UINT64_MAX;
}

void preferHugePages(std::span<uint8_t>) {}

void trimHeap() {}

void keepFreedHeap() {}

}  // namespace ngpu::platform
