#include "gpu/encoding/usage_scope.h"

#include <algorithm>
#include <bit>

#include "gpu/binding/bind_group.h"
#include "gpu/checks.h"
#include "gpu/device.h"
#include "gpu/encoding/render_bundle.h"

namespace ngpu::gpu {
namespace {

// By bit of Use.
constexpr const char* kUseNames[] = {"a read-only resource", "writable storage", "a writable attachment"};

bool isMixed(uint8_t uses) { return uses & (uses - 1); }

Status conflict(std::string_view resource, uint8_t uses) {
  return invalid("{} is used both as {} and as {} in one render pass or dispatch.", resource,
                 kUseNames[std::countr_zero(uses)], kUseNames[std::bit_width(uses) - 1]);
}

}  // namespace

UsageScope::UsageScope(Device& device) : mark_(device.newMark()) {}

bool UsageScope::note(ScopeStamp& stamp, Use use) const {
  if (stamp.scope != mark_) stamp = {mark_, 0};
  stamp.uses |= static_cast<uint8_t>(use);
  return isMixed(stamp.uses);
}

void UsageScope::add(Buffer& buffer, Use use) {
  if (note(buffer.scopeStamp(), use)) conflict_ = &buffer;
}

void UsageScope::add(const TextureView& view, Use use) { add(view, view.descriptor().aspect, use); }

void UsageScope::add(const TextureView& view, TextureAspect aspect, Use use) {
  hasMixedTexture_ |= note(view.texture().scopeStamp(), use);
  views_.push_back({&view, aspect, use});
}

void UsageScope::add(const BindGroup& group) {
  const std::span<const LayoutEntry> entries = group.shape().entries();
  for (size_t slot = 0; slot < entries.size(); slot++) {
    const Binding& binding = group.bindings()[slot];
    const Use use = entries[slot].isWritable() ? Use::Storage : Use::Read;
    if (Buffer* buffer = binding.buffer()) {
      add(*buffer, use);
    } else if (const TextureView* view = binding.view()) {
      add(*view, use);
    }
  }
}

void UsageScope::addAll(std::span<const Ref<Object>> used) {
  for (const Ref<Object>& object : used) {
    if (object->kind() == Buffer::kKind) add(static_cast<Buffer&>(*object), Use::Read);
    if (object->kind() == BindGroup::kKind) add(static_cast<const BindGroup&>(*object));
    if (object->kind() == RenderBundle::kKind) addAll(static_cast<const RenderBundle&>(*object).recording().used);
  }
}

Status UsageScope::validate() {
  if (conflict_) return conflict(describe(*conflict_), conflict_->scopeStamp().uses);
  if (!hasMixedTexture_) return {};

  const auto textureOf = [](const ViewUse& use) { return &use.view->texture(); };
  std::erase_if(views_, [&](const ViewUse& use) { return !isMixed(textureOf(use)->scopeStamp().uses); });
  std::sort(views_.begin(), views_.end(),
            [&](const auto& a, const auto& b) { return std::less()(textureOf(a), textureOf(b)); });
  for (auto first = views_.begin(); first != views_.end();) {
    const auto last =
        std::find_if(first, views_.end(), [&](const auto& use) { return textureOf(use) != textureOf(*first); });
    NGPU_TRY(validateTexture({first, last}));
    first = last;
  }
  return {};
}

Status UsageScope::validateTexture(std::span<const ViewUse> uses) {
  const Texture& texture = uses[0].view->texture();
  const uint32_t layers = texture.descriptor().arrayLayerCount();
  // Colour and depth come first, and stencil second.
  std::vector<std::array<uint8_t, 2>> subresources(size_t{texture.descriptor().mipLevelCount} * layers);
  for (const auto& [view, aspect, use] : uses) {
    const TextureViewDescriptor& range = view->descriptor();
    const std::array<bool, 2> touched = {aspect != TextureAspect::StencilOnly,
                                         aspect != TextureAspect::DepthOnly && texture.format().stencil};
    for (uint32_t level = range.baseMipLevel; level < range.baseMipLevel + range.mipLevelCount; level++) {
      for (uint32_t layer = range.baseArrayLayer; layer < range.baseArrayLayer + range.arrayLayerCount; layer++) {
        for (size_t plane = 0; plane < touched.size(); plane++) {
          uint8_t& known = subresources[size_t{level} * layers + layer][plane];
          if (touched[plane]) known |= static_cast<uint8_t>(use);
          if (isMixed(known))
            return conflict(fmt::format("Mip level {}, layer {} of {}", level, layer, texture), known);
        }
      }
    }
  }
  return {};
}

}  // namespace ngpu::gpu
