// Memory that a parent process makes, and that it and its child both map.
//
// Neither can change its size afterwards, so the child cannot make an access by the parent fault.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

namespace ngpu::platform {

// A file descriptor, or a HANDLE on Windows.
using Handle = intptr_t;

class SharedMemory {
 public:
  // Zeroed. Both give null when the system refuses.
  static std::unique_ptr<SharedMemory> create(uint64_t size);
  // Takes over the handle.
  static std::unique_ptr<SharedMemory> map(Handle handle, uint64_t size);

  SharedMemory(const SharedMemory&) = delete;
  ~SharedMemory();

  std::span<uint8_t> bytes() const { return bytes_; }
  Handle handle() const { return handle_; }
  // A hint: takes now the page faults that the first writes would.
  void populate() const;
  // For when it has been passed on. The mapping stays.
  void closeHandle();

 private:
  SharedMemory(Handle handle, std::span<uint8_t> bytes) : handle_(handle), bytes_(bytes) {}

  Handle handle_;
  const std::span<uint8_t> bytes_;
};

}  // namespace ngpu::platform
