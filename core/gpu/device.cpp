#include "gpu/device.h"

#include "gpu/pipeline/compiled_pipeline.h"
#include "gpu/resources/texture.h"
#include "gpu/timeline/device_timeline.h"

namespace ngpu::gpu {
namespace {

constexpr size_t kCachedPipelines = 128;

ErrorKind kindCaughtBy(ErrorFilter filter) {
  switch (filter) {
    case ErrorFilter::Validation:
      return ErrorKind::Validation;
    case ErrorFilter::OutOfMemory:
      return ErrorKind::OutOfMemory;
    default:
      return ErrorKind::Internal;
  }
}

}  // namespace

Device::Device(DeviceTimeline& timeline, const Capabilities& capabilities)
    : timeline_(timeline),
      capabilities_(capabilities),
      memory_(timeline.host()),
      pipelines_(kCachedPipelines),
      queue_(*this) {}

Device::~Device() = default;

void Device::adopt(uint32_t id, Ref<Object> object) {
  if (id >= objects_.size()) objects_.resize(id + 1);
  objects_[id] = std::move(object);
}

void Device::dropObjects() {
  std::vector<Ref<Object>>().swap(objects_);
  pipelines_.clear();
  errorScopes_.clear();
}

void Device::report(Status failure) {
  if (failure.kind() == ErrorKind::DeviceLost) return timeline_.lifecycle().fail(failure);
  failure = withCallSite(std::move(failure));
  for (auto scope = errorScopes_.rbegin(); scope != errorScopes_.rend(); ++scope) {
    if (scope->filter != failure.kind()) continue;
    if (scope->first.ok()) scope->first = std::move(failure);
    return;
  }
  timeline_.events().notify(event::Error{failure.kind(), timeline_.events().messageOf(failure)});
}

Status Device::withCallSite(Status failure) const {
  if (callSite_.empty()) return failure;
  const std::string_view message = failure.message();
  if (message.substr(message.rfind('\n') + 1).starts_with("    at ")) return failure;
  return fail(failure.kind(), "{}{}", message, callSite_);
}

Status Device::setCallSite(std::string_view site) {
  callSite_ = site;
  return {};
}

Status Device::pushErrorScope(ErrorFilter filter) {
  errorScopes_.push_back({kindCaughtBy(filter), {}});
  return {};
}

Status Device::popErrorScope(Request request) {
  if (errorScopes_.empty()) {
    timeline_.events().refuse(request,
                              invalid("GPUDevice.popErrorScope: there is no scope. Call pushErrorScope() first."));
    return {};
  }
  const Status first = std::move(errorScopes_.back().first);
  errorScopes_.pop_back();
  timeline_.events().answer(request,
                            first.ok() ? Payload() : event::Error{first.kind(), timeline_.events().messageOf(first)});
  return {};
}

Status Device::discardErrorScope() {
  if (!errorScopes_.empty()) errorScopes_.pop_back();
  return {};
}

Status Device::release(uint32_t id) {
  if (id < objects_.size()) objects_[id] = nullptr;
  return {};
}

Status Device::relabel(Object* target, std::string_view label) {
  target->setLabel(label);
  if (target->isValid()) target->publishLabel();
  return {};
}

Status Device::reportValidationError(std::string_view message) {
  report(invalid("{}", message));  // It names its own call.
  return {};
}

Status Device::validateCanvasTexture(const GPUTextureDescriptor& descriptor) {
  Status status = validateTextureDescriptor(capabilities_, descriptor);
  if (!status.ok()) report(std::move(status).within("GPUCanvasContext.configure"));
  return {};
}

}  // namespace ngpu::gpu
