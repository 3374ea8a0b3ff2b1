// The backend's whole interface for one device. It trusts its caller, and fails only with OutOfMemory or DeviceLost
// (and Internal, when a driver rejects a pipeline).
//
// Threads: one at a time, except where a member says "any thread".
// Lifetime: the Device outlives its objects, and an object outlives those that were made from it. Dropping an object
// is always safe: what the GPU still uses is freed when its last submission has finished.
// Loss: after the first DeviceLost every call fails with that or does nothing. Only wait(), the destructors of
// Device and OwnedContext, the two calls for windows, and a submit() that needs room for samplers ever block.
#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "base/status.h"
#include "model/descriptors.h"
#include "vulkan/commands/command_list.h"

namespace ngpu::vulkan {

class Context;
class Driver;
struct MappedRange;

// Submissions are numbered from 1.
using Serial = uint64_t;

struct Release {
  void operator()(Buffer*) const;
  void operator()(Texture*) const;
  void operator()(TextureView*) const;
  void operator()(Sampler*) const;
  void operator()(BindGroupLayout*) const;
  void operator()(PipelineLayout*) const;
  void operator()(BindGroup*) const;
  void operator()(ComputePipeline*) const;  // Any thread, if it was never submitted.
  void operator()(RenderPipeline*) const;   // Likewise.
  void operator()(QuerySet*) const;
  void operator()(Context*) const;
};

// Equal samplers and equal layouts may share one address.
template <class T>
using Owned = std::unique_ptr<T, Release>;

// What a device that was shut down took from the driver. Dropping it, on any thread, waits for the GPU and frees it.
using OwnedContext = Owned<Context>;

// Sleeps until the GPU has no more work of it (true), or the time is up.
bool drain(Context& context, std::chrono::nanoseconds timeout);

// Whether the caller would use Mapping::lend(), for which a large MAP_READ buffer takes twice the memory.
enum class Lending : uint8_t { Unwanted, Wanted };

// The memory of a mappable buffer. It stays valid, and the buffer's own, for as long as any copy of this handle lives,
// whatever becomes of the buffer and the device. Any thread.
class Mapping {
 public:
  Mapping() = default;
  Mapping(std::shared_ptr<const MappedRange> range, Serial readyAt) : range_(std::move(range)), readyAt_(readyAt) {}

  explicit operator bool() const { return range_ != nullptr; }
  // The submission that must have completed before the bytes are touched.
  Serial readyAt() const { return readyAt_; }
  // The bytes at an offset in the buffer, as the GPU left them.
  std::span<const uint8_t> read(uint64_t offset, uint64_t size) const;
  void write(uint64_t offset, std::span<const uint8_t> bytes) const;
  // Like read(), but the caller may write to the bytes, which changes nothing in the buffer. Empty if that is not so.
  std::span<uint8_t> lend(uint64_t offset, uint64_t size) const;
  void allowLending() { isLendable_ = true; }

 private:
  std::shared_ptr<const MappedRange> range_;
  Serial readyAt_ = 0;
  bool isLendable_ = false;
};

// What one stage of one pipeline has reported in a submission. It may be read once that has completed.
struct ReportMemory {
  std::shared_ptr<void> owner;  // Of its HiddenBuffers.
  Mapping memory;
  uint64_t offset = 0;
};

inline constexpr uint64_t kStagingKept = 64 << 20;

struct MemoryStatistics {
  uint64_t buffers = 0;   // Held by buffers that are not destroyed.
  uint64_t textures = 0;  // Likewise.
  uint64_t reserved = 0;  // Taken from the driver.
  // Staging and dropped resources that wait for submissions to finish. A caller that outruns the GPU throttles on this.
  uint64_t inFlight = 0;
  // The staging among that. Up to kStagingKept it is used again; more has to come fresh from the driver, which is slow.
  uint64_t staging = 0;
};

struct WindowArea {
  uint32_t x, y, width, height;
};

class Device {
 public:
  explicit Device(OwnedContext context);
  ~Device();

  // Whether the driver keeps accesses within a binding (robustness2), so that shaders need not. Any thread.
  bool robustBuffers() const { return robustBuffers_; }
  bool robustImages() const { return robustImages_; }
  // Whether vertex shaders can write reports. Any thread.
  bool storesInVertexStage() const { return storesInVertexStage_; }
  // Whether a compute pipeline may have ComputePipelineDescriptor::addressedBuffers. Any thread.
  bool pushesBufferAddresses() const { return pushesBufferAddresses_; }

  // When these two run out of memory while some is in flight, they may succeed once that has been retired.
  Result<Owned<Buffer>> createBuffer(uint64_t size, uint32_t usage, Lending lending = Lending::Unwanted);
  Result<Owned<Texture>> createTexture(const TextureDescriptor& descriptor);
  Result<Owned<QuerySet>> createQuerySet(QueryType type, uint32_t count);
  Result<Owned<BindGroupLayout>> createBindGroupLayout(std::span<const BindingSlot> slots);
  // A null group is an empty one.
  Result<Owned<PipelineLayout>> createPipelineLayout(std::span<BindGroupLayout* const> groups);
  // These three reach the driver only when first submitted, so they cannot fail, even on a lost device.
  Owned<TextureView> createTextureView(Texture& texture, const TextureViewDescriptor& descriptor);
  Owned<Sampler> createSampler(const SamplerDescriptor& descriptor);
  // One resource for each slot of the layout.
  Owned<BindGroup> createBindGroup(BindGroupLayout& layout, std::span<const BoundResource> resources);
  // Any thread.
  Result<Owned<ComputePipeline>> createComputePipeline(const ComputePipelineDescriptor& descriptor) const;
  Result<Owned<RenderPipeline>> createRenderPipeline(const RenderPipelineDescriptor& descriptor) const;

  // Gives the memory back. Views and bind groups may still be made of the object, but it is never used again.
  void destroy(Buffer& buffer);
  void destroy(Texture& texture);
  void destroy(QuerySet& querySet);

  // Names for debuggers.
  void setLabel(Buffer& buffer, std::string_view label);
  void setLabel(Texture& texture, std::string_view label);
  void setLabel(TextureView& view, std::string_view label);
  void setLabel(QuerySet& querySet, std::string_view label);
  void setLabel(ComputePipeline& pipeline, std::string_view label);
  void setLabel(RenderPipeline& pipeline, std::string_view label);

  // Writes take effect in call order, before the next submit or flush; the data is copied before they return.
  // Any usage will do, so writeBuffer also gives a buffer that was mapped at creation its contents.
  Status writeBuffer(Buffer& buffer, uint64_t offset, std::span<const uint8_t> data);
  // `layout.offset` counts from `data`. Nothing need be aligned.
  Status writeTexture(const TexelPlace& destination, const uint8_t* data, const TexelLayout& layout, Extent3D size);
  // For a MAP_READ or MAP_WRITE buffer. Submits the pending writes if the buffer has any. Only the range may be used.
  Result<Mapping> map(Buffer& buffer, uint64_t offset = 0, uint64_t size = UINT64_MAX);

  // Submits the pending writes and then the lists. When there is no work, lastSubmitted() stays as it is.
  // Any failure loses the device. Also retires.
  Status submit(std::span<const CommandList* const> lists);
  // Submits the pending writes. With none, it does not call the driver.
  Status flush();
  // Scales the texture's first image to an area of a window of platform::Desktop, through a swapchain that is made on
  // first use. Submits. Fails with Internal where there can be none.
  Status present(Texture& texture, uint32_t window, const WindowArea& area);
  void releaseWindow(uint32_t window);
  // Those of the submissions since the last call.
  std::vector<ReportMemory> takeReports();
  // Frees and recycles what finished submissions held.
  Status retire();

  // Any thread. completed() is the last that wait() or retire() saw.
  Serial lastSubmitted() const;
  Serial completed() const;
  // Sleeps until a submitted serial has completed (true) or the time is up (false). Any thread.
  Result<bool> wait(Serial serial, std::chrono::nanoseconds timeout = std::chrono::nanoseconds::max()) const;
  // Any thread.
  MemoryStatistics memoryStatistics() const;

  // Loses the device, and takes from it and its objects all that they hold of the driver. Never blocks, even under a
  // runaway shader. Pending writes are dropped. Null the second time.
  OwnedContext shutDown();

  struct Progress;

 private:
  OwnedContext context_;
  std::weak_ptr<Driver> driver_;
  std::shared_ptr<Progress> progress_;
  bool robustBuffers_ = false;
  bool robustImages_ = false;
  bool storesInVertexStage_ = false;
  bool pushesBufferAddresses_ = false;
};

}  // namespace ngpu::vulkan
