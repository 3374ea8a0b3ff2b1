#include "gpu/resources/memory_charge.h"

#include "gpu/host.h"

namespace ngpu::gpu {
namespace {

// Roughly what a driver spends on a device, so that dropped devices are collected too.
constexpr int64_t kDeviceBytes = 8 << 20;

}  // namespace

MemoryAccount::MemoryAccount(Host& host) : host_(host) { host_.eventSink().heldBytes += kDeviceBytes; }

Status MemoryAccount::charge(uint64_t bytes) {
  const std::lock_guard lock(mutex_);
  if (closed_) return {};
  NGPU_TRY(host_.budget().reserve(bytes));
  host_.eventSink().heldBytes += static_cast<int64_t>(bytes);
  charged_ += bytes;
  return {};
}

void MemoryAccount::refund(uint64_t bytes) {
  const std::lock_guard lock(mutex_);
  if (closed_) return;
  host_.budget().release(bytes);
  host_.eventSink().heldBytes -= static_cast<int64_t>(bytes);
  charged_ -= bytes;
}

void MemoryAccount::close() {
  const std::lock_guard lock(mutex_);
  if (std::exchange(closed_, true)) return;
  host_.budget().release(charged_);
  host_.eventSink().heldBytes -= static_cast<int64_t>(charged_) + kDeviceBytes;
}

}  // namespace ngpu::gpu
