#include "gpu/pipeline/target_layout.h"

#include "base/math.h"

namespace ngpu::gpu {

Status TargetLayout::validate(const Capabilities& capabilities) const {
  uint64_t bytes = 0;
  for (const std::optional<TextureFormat>& format : colorFormats) {
    if (!format) continue;
    const FormatInfo& info = infoOf(*format);
    if (info.isDepthOrStencil()) return invalid("{} is not a colour format.", *format);
    NGPU_TRY(capabilities.requireFormatCap(*format, FormatCaps::kRender, "be rendered to"));
    bytes = roundUp(bytes, info.renderAlignment) + info.renderBytes;
  }
  if (depthStencilFormat && !infoOf(*depthStencilFormat).isDepthOrStencil()) {
    return invalid("{} is not a depth or stencil format.", *depthStencilFormat);
  }
  if (bytes == 0 && !depthStencilFormat) return invalid("There is neither a colour target nor a depth-stencil one.");
  return capabilities.checkAtMost("The bytes per sample of the colour targets", bytes,
                                  &Limits::maxColorAttachmentBytesPerSample);
}

std::string TargetLayout::describe() const {
  const auto nameOrNull = [](std::optional<TextureFormat> format) {
    return format ? fmt::format("{}", *format) : "null";
  };
  size_t count = colorFormats.size();
  while (count > 0 && !colorFormats[count - 1]) count--;
  std::string colors;
  for (size_t i = 0; i < count; i++) colors.append(i > 0 ? ", " : "").append(nameOrNull(colorFormats[i]));
  return fmt::format("{{ colorFormats: [{}], depthStencilFormat: {}, sampleCount: {} }}", colors,
                     nameOrNull(depthStencilFormat), sampleCount);
}

}  // namespace ngpu::gpu
