// The bytes of a device's buffers and textures, charged to the host's budget and shown to the garbage collector.
#pragma once

#include <mutex>

#include "base/status.h"

namespace ngpu::gpu {

class Host;

// One for each device. Any thread.
class MemoryAccount {
 public:
  explicit MemoryAccount(Host& host);

  Status charge(uint64_t bytes);
  void refund(uint64_t bytes);
  // Refunds everything at the loss, without waiting for a timeline that may be stuck in the driver.
  void close();

 private:
  Host& host_;
  std::mutex mutex_;
  uint64_t charged_ = 0;
  bool closed_ = false;
};

// One buffer's or texture's share.
class MemoryCharge {
 public:
  MemoryCharge() = default;
  MemoryCharge(const MemoryCharge&) = delete;
  ~MemoryCharge() { release(); }

  // Charges the bytes, and keeps them charged if `allocate` gives a resource.
  template <class Allocate>
  auto cover(MemoryAccount& account, uint64_t bytes, Allocate allocate) -> decltype(allocate()) {
    NGPU_TRY(account.charge(bytes));
    account_ = &account;
    bytes_ = bytes;
    auto made = allocate();
    if (!made.ok()) release();
    return made;
  }

  void release() {
    if (account_) std::exchange(account_, nullptr)->refund(bytes_);
  }

 private:
  MemoryAccount* account_ = nullptr;
  uint64_t bytes_ = 0;
};

}  // namespace ngpu::gpu
