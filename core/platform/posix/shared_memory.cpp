#include "platform/shared_memory.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <string>
#include <utility>

namespace ngpu::platform {
namespace {

int openAnonymousMemory() {
#ifdef __linux__
  return memfd_create("navigator-gpu", MFD_CLOEXEC | MFD_ALLOW_SEALING);
#else
  static std::atomic<uint32_t> count = 0;
  const std::string name = fmt::format("/ngpu-{}-{}", getpid(), count++);
  const int descriptor = shm_open(name.c_str(), O_RDWR | O_CREAT | O_EXCL, 0600);
  shm_unlink(name.c_str());
  return descriptor;
#endif
}

bool fixSize(int descriptor, uint64_t size) {
  if (ftruncate(descriptor, static_cast<off_t>(size)) != 0) return false;
#ifdef __linux__
  return fcntl(descriptor, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) == 0;
#else
  return true;  // macOS lets the size be set only once.
#endif
}

}  // namespace

std::unique_ptr<SharedMemory> SharedMemory::create(uint64_t size) {
  const int descriptor = openAnonymousMemory();
  if (descriptor < 0) return nullptr;
  if (fixSize(descriptor, size)) return map(descriptor, size);
  close(descriptor);
  return nullptr;
}

std::unique_ptr<SharedMemory> SharedMemory::map(Handle handle, uint64_t size) {
  void* start = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED, static_cast<int>(handle), 0);
  if (start == MAP_FAILED) {
    close(static_cast<int>(handle));
    return nullptr;
  }
  return std::unique_ptr<SharedMemory>(new SharedMemory(handle, {static_cast<uint8_t*>(start), size}));
}

SharedMemory::~SharedMemory() {
  closeHandle();
  munmap(bytes_.data(), bytes_.size());
}

void SharedMemory::populate() const {
#ifdef __linux__
  constexpr int kPopulateWrite = 23;  // From Linux 5.14, and so not in every header.
  madvise(bytes_.data(), bytes_.size(), kPopulateWrite);
#endif
}

void SharedMemory::closeHandle() {
  if (handle_ >= 0) close(static_cast<int>(std::exchange(handle_, -1)));
}

}  // namespace ngpu::platform
