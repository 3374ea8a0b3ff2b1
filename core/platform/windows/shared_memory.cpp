#include "platform/shared_memory.h"

#include <windows.h>

#include <utility>

namespace ngpu::platform {

std::unique_ptr<SharedMemory> SharedMemory::create(uint64_t size) {
  const HANDLE section = CreateFileMappingW(INVALID_HANDLE_VALUE, nullptr, PAGE_READWRITE,
                                            static_cast<DWORD>(size >> 32), static_cast<DWORD>(size), nullptr);
  return section ? map(reinterpret_cast<Handle>(section), size) : nullptr;
}

std::unique_ptr<SharedMemory> SharedMemory::map(Handle handle, uint64_t size) {
  void* start = MapViewOfFile(reinterpret_cast<HANDLE>(handle), FILE_MAP_WRITE, 0, 0, size);
  if (!start) {
    CloseHandle(reinterpret_cast<HANDLE>(handle));
    return nullptr;
  }
  return std::unique_ptr<SharedMemory>(new SharedMemory(handle, {static_cast<uint8_t*>(start), size}));
}

SharedMemory::~SharedMemory() {
  closeHandle();
  UnmapViewOfFile(bytes_.data());
}

void SharedMemory::populate() const {}

void SharedMemory::closeHandle() {
  if (handle_ != 0) CloseHandle(reinterpret_cast<HANDLE>(std::exchange(handle_, 0)));
}

}  // namespace ngpu::platform
