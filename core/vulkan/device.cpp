#include "vulkan/device.h"

#include <algorithm>

#include "vulkan/commands/copies.h"
#include "vulkan/commands/translator.h"
#include "vulkan/context.h"
#include "vulkan/pipeline/bindings.h"
#include "vulkan/pipeline/pipelines.h"
#include "vulkan/resources/buffer.h"
#include "vulkan/resources/queries.h"
#include "vulkan/resources/sampler.h"
#include "vulkan/resources/texture.h"

namespace ngpu::vulkan {
namespace {

// Pending writes that hold more than this are submitted, so that a program that never submits cannot pile them up.
constexpr uint64_t kMaxPendingBytes = 16 << 20;

Status shutDownStatus() { return fail(ErrorKind::DeviceLost, "The device was shut down."); }

Status checkAlive(const OwnedContext& context) { return context ? context->driver->checkNotLost() : shutDownStatus(); }

Status recordAndSubmit(Context& context, std::span<const CommandList* const> lists) {
  NGPU_TRY(context.retire());
  if (std::any_of(lists.begin(), lists.end(), [](const CommandList* list) { return !list->empty(); })) {
    NGPU_TRY(context.record());
    NGPU_TRY(translate(context, lists));
  }
  return context.submit();
}

}  // namespace

void Release::operator()(Buffer* buffer) const { delete buffer; }
void Release::operator()(Texture* texture) const { delete texture; }
void Release::operator()(TextureView* view) const { delete view; }
void Release::operator()(Sampler* sampler) const { sampler->dropOwner(); }
void Release::operator()(BindGroupLayout* layout) const { layout->dropOwner(); }
void Release::operator()(PipelineLayout* layout) const { layout->dropOwner(); }
void Release::operator()(BindGroup* group) const { group->destroy(); }
void Release::operator()(ComputePipeline* pipeline) const { delete pipeline; }
void Release::operator()(RenderPipeline* pipeline) const { delete pipeline; }
void Release::operator()(QuerySet* querySet) const { delete querySet; }
void Release::operator()(Context* context) const { delete context; }

bool drain(Context& context, std::chrono::nanoseconds timeout) {
  const Driver& driver = *context.driver;
  return driver.waitForTimeline(driver.progress->submitted, timeout) != VK_TIMEOUT;
}

Device::Device(OwnedContext context)
    : context_(std::move(context)),
      driver_(context_->driver),
      progress_(context_->driver->progress),
      robustBuffers_(context_->driver->robustBuffers),
      robustImages_(context_->driver->robustImages),
      storesInVertexStage_(context_->driver->storesInVertexStage),
      pushesBufferAddresses_(context_->driver->pushesBufferAddresses) {}

Device::~Device() { shutDown(); }

OwnedContext Device::shutDown() {
  if (context_) context_->shutDown();
  return std::move(context_);
}

Result<Owned<Buffer>> Device::createBuffer(uint64_t size, uint32_t usage, Lending lending) {
  NGPU_TRY(checkAlive(context_));
  return Buffer::create(*context_, size, usage, lending);
}

Result<Owned<Texture>> Device::createTexture(const TextureDescriptor& descriptor) {
  NGPU_TRY(checkAlive(context_));
  return Texture::create(*context_, descriptor);
}

Result<Owned<QuerySet>> Device::createQuerySet(QueryType type, uint32_t count) {
  NGPU_TRY(checkAlive(context_));
  return QuerySet::create(*context_, type, count);
}

Result<Owned<BindGroupLayout>> Device::createBindGroupLayout(std::span<const BindingSlot> slots) {
  NGPU_TRY(checkAlive(context_));
  return BindGroupLayout::create(*context_, slots);
}

Result<Owned<PipelineLayout>> Device::createPipelineLayout(std::span<BindGroupLayout* const> groups) {
  NGPU_TRY(checkAlive(context_));
  return PipelineLayout::create(*context_, groups);
}

Owned<TextureView> Device::createTextureView(Texture& texture, const TextureViewDescriptor& descriptor) {
  return Owned<TextureView>(new TextureView(texture, descriptor));
}

Owned<Sampler> Device::createSampler(const SamplerDescriptor& descriptor) {
  return Sampler::create(context_.get(), descriptor);
}

Owned<BindGroup> Device::createBindGroup(BindGroupLayout& layout, std::span<const BoundResource> resources) {
  return BindGroup::create(layout, resources);
}

Result<Owned<ComputePipeline>> Device::createComputePipeline(const ComputePipelineDescriptor& descriptor) const {
  const std::shared_ptr<Driver> driver = driver_.lock();
  return driver ? ComputePipeline::create(driver, descriptor) : shutDownStatus();
}

Result<Owned<RenderPipeline>> Device::createRenderPipeline(const RenderPipelineDescriptor& descriptor) const {
  const std::shared_ptr<Driver> driver = driver_.lock();
  return driver ? RenderPipeline::create(driver, descriptor) : shutDownStatus();
}

void Device::destroy(Buffer& buffer) { buffer.release(); }
void Device::destroy(Texture& texture) { texture.release(); }
void Device::destroy(QuerySet& querySet) { querySet.release(); }

void Device::setLabel(Buffer& buffer, std::string_view label) { buffer.setLabel(label); }
void Device::setLabel(Texture& texture, std::string_view label) { texture.setLabel(label); }
void Device::setLabel(TextureView& view, std::string_view label) { view.setLabel(label); }
void Device::setLabel(QuerySet& querySet, std::string_view label) { querySet.setLabel(label); }

void Device::setLabel(ComputePipeline& pipeline, std::string_view label) {
  if (context_) context_->driver->setName(VK_OBJECT_TYPE_PIPELINE, pipeline.handle(), label);
}

void Device::setLabel(RenderPipeline& pipeline, std::string_view label) {
  if (context_) context_->driver->setName(VK_OBJECT_TYPE_PIPELINE, pipeline.handle(), label);
}

Status Device::writeBuffer(Buffer& buffer, uint64_t offset, std::span<const uint8_t> data) {
  NGPU_TRY(checkAlive(context_));
  NGPU_TRY(buffer.write(offset, data));
  return context_->queue.bytesHeldByPending() > kMaxPendingBytes ? flush() : Status();
}

Status Device::writeTexture(const TexelPlace& destination, const uint8_t* data, const TexelLayout& layout,
                            Extent3D size) {
  NGPU_TRY(checkAlive(context_));
  NGPU_TRY(context_->record());
  NGPU_TRY(recordUpload(*context_, destination, data, layout, size));
  return context_->queue.bytesHeldByPending() > kMaxPendingBytes ? flush() : Status();
}

Result<Mapping> Device::map(Buffer& buffer, uint64_t offset, uint64_t size) {
  NGPU_TRY(checkAlive(context_));
  return buffer.map(offset, size);
}

Status Device::submit(std::span<const CommandList* const> lists) {
  NGPU_TRY(checkAlive(context_));
  const Status status = recordAndSubmit(*context_, lists);
  return status.ok() ? Status() : context_->driver->lose(status.message());
}

Status Device::flush() {
  NGPU_TRY(checkAlive(context_));
  return context_->queue.isRecording() ? submit({}) : Status();
}

Status Device::present(Texture& texture, uint32_t window, const WindowArea& area) {
  NGPU_TRY(checkAlive(context_));
  std::unique_ptr<Swapchain> swapchain = std::move(context_->swapchains[window]);
  context_->swapchains.erase(window);
  if (!swapchain) NGPU_TRY_ASSIGN(swapchain, Swapchain::create(*context_, window));
  Status status = swapchain->present(texture, area);
  // Nothing of a lost device is freed before its context is.
  if (status.ok() || context_->driver->isLost()) context_->swapchains[window] = std::move(swapchain);
  return status;
}

void Device::releaseWindow(uint32_t window) {
  if (checkAlive(context_).ok()) context_->swapchains.erase(window);
}

std::vector<ReportMemory> Device::takeReports() {
  return context_ ? std::exchange(context_->reports, {}) : std::vector<ReportMemory>();
}

Status Device::retire() {
  NGPU_TRY(checkAlive(context_));
  return context_->retire();
}

Serial Device::lastSubmitted() const { return progress_->submitted; }
Serial Device::completed() const { return progress_->completed; }

Result<bool> Device::wait(Serial serial, std::chrono::nanoseconds timeout) const {
  const std::shared_ptr<Driver> driver = driver_.lock();
  return driver ? driver->wait(serial, timeout) : shutDownStatus();
}

MemoryStatistics Device::memoryStatistics() const {
  return {progress_->buffers.get(), progress_->textures.get(), progress_->reserved.get(), progress_->inFlight.get(),
          progress_->staging.get()};
}

}  // namespace ngpu::vulkan
