// The base of the objects that hold something of the driver's.
//
// JS decides when an object dies, which may be long after its device. So a device lists its children, and releases them
// when it shuts down: each gives up what it holds, and lives on as an empty shell.
#pragma once

#include <cstdint>
#include <string>

#include "vulkan/device.h"

namespace ngpu::vulkan {

class DeviceChild {
 public:
  // With no context it starts out released.
  explicit DeviceChild(Context* context);
  DeviceChild(const DeviceChild&) = delete;
  DeviceChild& operator=(const DeviceChild&) = delete;
  // A subclass releases itself in its own destructor.
  virtual ~DeviceChild() = default;

  bool isReleased() const { return !context_; }
  void release();

 protected:
  virtual void releaseHandles() = 0;
  Status checkNotReleased() const;

  Context* context_;

 private:
  DeviceChild* previous_ = nullptr;
  DeviceChild* next_ = nullptr;
};

// A child that all who ask for an equal one share.
class Interned : public DeviceChild {
 public:
  // `key` tells it from every other of the device.
  Interned(Context* context, std::string key);

  void addOwner() { owners_++; }
  void dropOwner();

 protected:
  void releaseHandles() override;

 private:
  std::string key_;
  uint64_t owners_ = 1;
};

template <class... Values>
void appendToKey(std::string& key, const Values&... values) {
  (key.append(reinterpret_cast<const char*>(&values), sizeof(Values[1])), ...);
}

template <class T>
Owned<T> share(T& interned) {
  interned.addOwner();
  return Owned<T>(&interned);
}

}  // namespace ngpu::vulkan
