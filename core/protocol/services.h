// The control calls: all that JS asks of the core outside the command stream. The binding knows the core only by these.
//
// Arguments and results are plain data, and bytes that are read or written only during the call. The exception is
// lendMapping(), which a service may decline. Each service is called from one thread.
#pragma once

#include <memory>
#include <span>
#include <string>

#include "policy/adapter_choice.h"
#include "protocol/events.h"

namespace ngpu::protocol {

// Commands, in the format of docs/protocol.md.
struct Batch {
  std::span<const uint32_t> words;
  std::span<const uint8_t> attachment;  // The large argument of the last command, if it has one.
};

struct MemoryUsage {
  uint64_t buffers = 0;
  uint64_t textures = 0;
  uint64_t reserved = 0;
};

// Memory that may be read and written for as long as `owner` lives, whatever becomes of its buffer and its device.
struct LentBytes {
  std::span<uint8_t> bytes;
  std::shared_ptr<const void> owner;
};

// How often the shader caches missed.
struct CompileCounts {
  uint64_t modules = 0;
  uint64_t shaders = 0;
  uint64_t pipelines = 0;
};

// One GPUDevice.
class DeviceService {
 public:
  virtual ~DeviceService() = default;

  // True when the batch may yet post notifications: event::Idle then follows.
  virtual bool execute(Batch batch, BatchCost cost) = 0;
  // Loses the device after the batches so far have been validated.
  virtual void lose(DeviceLostReason reason, std::string message) = 0;
  // JS has let go. It may also come from within a call that blocks, which then returns.
  virtual void abandon() = 0;

  // These two block until the batches so far have run. A lost device gives zeros, and leaves the texels as they are.
  virtual MemoryUsage memoryUsage() = 0;
  virtual void readTexture(uint32_t id, std::span<uint8_t> texels) = 0;

  // Comes before the mapAsync() with this number, for a service that must copy the range when it is mapped.
  virtual void expectMapping(uint32_t /*mapping*/, uint64_t /*offset*/, uint64_t /*size*/) {}
  // A mapping stays good after a loss. Offsets count from the start of its buffer. False when the range is not mapped.
  virtual bool readMapping(uint32_t mapping, uint64_t offset, std::span<uint8_t> bytes) = 0;
  virtual bool writeMapping(uint32_t mapping, uint64_t offset, std::span<const uint8_t> bytes) = 0;
  // Saves the copy of readMapping(), for some large buffers. Writes never reach the buffer. Empty when declined.
  virtual LentBytes lendMapping(uint32_t /*mapping*/, uint64_t /*offset*/, uint64_t /*size*/) { return {}; }
  virtual void releaseMapping(uint32_t mapping) = 0;
};

// One GPU object.
class HostService {
 public:
  virtual ~HostService() = default;

  // Answers with event::Adapters.
  virtual void findAdapters(Address address, const policy::AdapterRequest& wanted) = 0;
  virtual void expireAdapters() = 0;
  virtual bool hasExpired(AdapterId adapter) const = 0;
  // With what policy::grantDevice() gave. Answers with event::Done or event::Lost; the target gets all its events.
  virtual std::shared_ptr<DeviceService> openDevice(Address address, AdapterId adapter, FeatureSet features,
                                                    const Limits& limits) = 0;
  virtual CompileCounts compileCounts() = 0;
  // Kills the GPU process, if there is one.
  virtual void crashProcess() {}
};

}  // namespace ngpu::protocol
