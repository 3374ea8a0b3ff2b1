// The formats that a render pass draws into, which its pipelines and bundles must match.
#pragma once

#include <array>
#include <optional>

#include "gpu/capabilities.h"

namespace ngpu::gpu {

struct TargetLayout {
  std::array<std::optional<TextureFormat>, kMaxColorAttachments> colorFormats;
  std::optional<TextureFormat> depthStencilFormat;
  uint32_t sampleCount = 1;

  bool operator==(const TargetLayout&) const = default;
  // There is an attachment, each format suits its place, and the colours fit the limit on bytes.
  Status validate(const Capabilities& capabilities) const;
  std::string describe() const;
};

}  // namespace ngpu::gpu
