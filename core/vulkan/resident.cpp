#include "vulkan/resident.h"

#include <utility>

#include "vulkan/context.h"

namespace ngpu::vulkan {

Resident::Resident(Context* context) : context_(context) {
  if (!context) return;
  next_ = std::exchange(context->residents, this);
  if (next_) next_->previous_ = this;
}

void Resident::evict() {
  if (!context_) return;
  giveUp();
  (previous_ ? previous_->next_ : context_->residents) = next_;
  if (next_) next_->previous_ = previous_;
  context_ = nullptr;
}

Status Resident::checkNotEvicted() const {
  return context_ ? Status() : fail(ErrorKind::Internal, "A destroyed resource reached the backend.");
}

Interned::Interned(Context* context, std::string key) : Resident(context), key_(std::move(key)) {
  if (context) context->interned.emplace(key_, this);
}

void Interned::dropOwner() {
  if (--owners_ > 0) return;
  evict();
  delete this;
}

void Interned::giveUp() { context_->interned.erase(key_); }

}  // namespace ngpu::vulkan
