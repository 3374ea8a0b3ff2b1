// A device as validation sees it: its capabilities, its objects, its error scopes and its backend.
//
// It lives on the device timeline, one thread at a time, and has no locks. Threads, waiting and loss are the business
// of DeviceTimeline, which owns it.
#pragma once

#include <functional>
#include <string>
#include <unordered_map>
#include <vector>

#include "base/lru_cache.h"
#include "gpu/capabilities.h"
#include "gpu/object.h"
#include "gpu/queue.h"
#include "gpu/resources/memory_charge.h"
#include "vulkan/device.h"

namespace ngpu::gpu {

class CompiledPipeline;
class DeviceTimeline;
class GroupShape;

class Device {
 public:
  Device(DeviceTimeline& timeline, const Capabilities& capabilities);
  ~Device();

  const Capabilities& capabilities() const { return capabilities_; }
  const Limits& limits() const { return capabilities_.limits(); }
  DeviceTimeline& timeline() const { return timeline_; }
  // Commands run only while there is one.
  vulkan::Device& backend() const { return *backend_; }
  bool hasBackend() const { return backend_ != nullptr; }
  void setBackend(std::unique_ptr<vulkan::Device> backend) { backend_ = std::move(backend); }
  Queue& queue() { return queue_; }
  MemoryAccount& memory() { return memory_; }

  // Never 0, and never the same twice.
  uint64_t newMark() { return ++lastMark_; }
  std::unordered_map<Digest, GroupShape*, DigestHash>& groupShapes() { return groupShapes_; }
  LruCache<Ref<CompiledPipeline>>& pipelines() { return pipelines_; }

  Object* objectAt(uint32_t id) const { return id < objects_.size() ? objects_[id].get() : nullptr; }
  size_t idCount() const { return objects_.size(); }
  void adopt(uint32_t id, Ref<Object> object);
  void dropObjects();

  // Gives a failure to the innermost scope that catches its kind, or to JS as uncaptured. A loss loses the device.
  void report(Status failure);
  // Ends the message with the place in JS of the current command, under the diagnostic 'stacks'. A place stays.
  Status withCallSite(Status failure) const;

  // Commands.
  Status pushErrorScope(ErrorFilter filter);
  Status popErrorScope(Request request);
  Status discardErrorScope();
  Status release(uint32_t id);
  Status relabel(Object* target, std::string_view label);
  Status setCallSite(std::string_view site);
  Status reportValidationError(std::string_view message);
  Status validateCanvasTexture(const GPUTextureDescriptor& descriptor);

 private:
  struct ErrorScope {
    ErrorKind filter;
    Status first;
  };

  DeviceTimeline& timeline_;
  const Capabilities capabilities_;
  // Objects use what is declared above them while they are destroyed.
  MemoryAccount memory_;
  std::unique_ptr<vulkan::Device> backend_;
  std::unordered_map<Digest, GroupShape*, DigestHash> groupShapes_;
  LruCache<Ref<CompiledPipeline>> pipelines_;
  std::vector<Ref<Object>> objects_;
  std::vector<ErrorScope> errorScopes_;
  Queue queue_;
  uint64_t lastMark_ = 0;
  std::string callSite_;
};

}  // namespace ngpu::gpu
