// The check that nothing in a render pass, a bundle or a dispatch is written in one way while it is used in another.
//
// A scope is filled and checked in one go, with nothing in between, so it can keep its notes on the resources
// themselves and needs no table.
#pragma once

#include <span>
#include <vector>

#include "gpu/object.h"

namespace ngpu::gpu {

// The specification's internal usages, merged into the classes that are compatible within but not across.
enum class Use : uint8_t { Read = 1, Storage = 2, Attachment = 4 };

struct ScopeStamp {
  uint64_t scope = 0;
  uint8_t uses = 0;
};

class UsageScope {
 public:
  explicit UsageScope(Device& device);

  void add(Buffer& buffer, Use use);
  void add(const TextureView& view, Use use);
  void add(const TextureView& view, TextureAspect aspect, Use use);
  void add(const BindGroup& group);
  // What a render pass or a bundle has used: its buffers are inputs.
  void addAll(std::span<const Ref<Object>> used);

  Status validate();

 private:
  struct ViewUse {
    const TextureView* view;
    TextureAspect aspect;
    Use use;
  };

  // True when the resource now has more than one use.
  bool note(ScopeStamp& stamp, Use use) const;
  static Status validateTexture(std::span<const ViewUse> uses);

  const uint64_t mark_;
  Buffer* conflict_ = nullptr;
  bool hasMixedTexture_ = false;
  std::vector<ViewUse> views_;
};

}  // namespace ngpu::gpu
