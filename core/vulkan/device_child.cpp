#include "vulkan/device_child.h"

#include <utility>

#include "vulkan/context.h"

namespace ngpu::vulkan {

DeviceChild::DeviceChild(Context* context) : context_(context) {
  if (!context) return;
  next_ = std::exchange(context->children, this);
  if (next_) next_->previous_ = this;
}

void DeviceChild::release() {
  if (!context_) return;
  releaseHandles();
  (previous_ ? previous_->next_ : context_->children) = next_;
  if (next_) next_->previous_ = previous_;
  context_ = nullptr;
}

Status DeviceChild::checkNotReleased() const {
  return context_ ? Status() : fail(ErrorKind::Internal, "A destroyed resource reached the backend.");
}

Interned::Interned(Context* context, std::string key) : DeviceChild(context), key_(std::move(key)) {
  if (context) context->interned.emplace(key_, this);
}

void Interned::dropOwner() {
  if (--owners_ > 0) return;
  release();
  delete this;
}

void Interned::releaseHandles() { context_->interned.erase(key_); }

}  // namespace ngpu::vulkan
