#include "vulkan/resources/format_map.h"

#include "model/enum_table.h"

namespace ngpu::vulkan {
namespace {

template <class Enum>
struct Row {
  Enum id;
  VkFormat format;
};

// Those that are undefined here are in DepthFormats.
constexpr Row<TextureFormat> kTextureRows[] = {
    {TextureFormat::R8unorm, VK_FORMAT_R8_UNORM},
    {TextureFormat::R8snorm, VK_FORMAT_R8_SNORM},
    {TextureFormat::R8uint, VK_FORMAT_R8_UINT},
    {TextureFormat::R8sint, VK_FORMAT_R8_SINT},
    {TextureFormat::R16unorm, VK_FORMAT_R16_UNORM},
    {TextureFormat::R16snorm, VK_FORMAT_R16_SNORM},
    {TextureFormat::R16uint, VK_FORMAT_R16_UINT},
    {TextureFormat::R16sint, VK_FORMAT_R16_SINT},
    {TextureFormat::R16float, VK_FORMAT_R16_SFLOAT},
    {TextureFormat::Rg8unorm, VK_FORMAT_R8G8_UNORM},
    {TextureFormat::Rg8snorm, VK_FORMAT_R8G8_SNORM},
    {TextureFormat::Rg8uint, VK_FORMAT_R8G8_UINT},
    {TextureFormat::Rg8sint, VK_FORMAT_R8G8_SINT},
    {TextureFormat::R32uint, VK_FORMAT_R32_UINT},
    {TextureFormat::R32sint, VK_FORMAT_R32_SINT},
    {TextureFormat::R32float, VK_FORMAT_R32_SFLOAT},
    {TextureFormat::Rg16unorm, VK_FORMAT_R16G16_UNORM},
    {TextureFormat::Rg16snorm, VK_FORMAT_R16G16_SNORM},
    {TextureFormat::Rg16uint, VK_FORMAT_R16G16_UINT},
    {TextureFormat::Rg16sint, VK_FORMAT_R16G16_SINT},
    {TextureFormat::Rg16float, VK_FORMAT_R16G16_SFLOAT},
    {TextureFormat::Rgba8unorm, VK_FORMAT_R8G8B8A8_UNORM},
    {TextureFormat::Rgba8unormSrgb, VK_FORMAT_R8G8B8A8_SRGB},
    {TextureFormat::Rgba8snorm, VK_FORMAT_R8G8B8A8_SNORM},
    {TextureFormat::Rgba8uint, VK_FORMAT_R8G8B8A8_UINT},
    {TextureFormat::Rgba8sint, VK_FORMAT_R8G8B8A8_SINT},
    {TextureFormat::Bgra8unorm, VK_FORMAT_B8G8R8A8_UNORM},
    {TextureFormat::Bgra8unormSrgb, VK_FORMAT_B8G8R8A8_SRGB},
    {TextureFormat::Rgb9e5ufloat, VK_FORMAT_E5B9G9R9_UFLOAT_PACK32},
    {TextureFormat::Rgb10a2uint, VK_FORMAT_A2B10G10R10_UINT_PACK32},
    {TextureFormat::Rgb10a2unorm, VK_FORMAT_A2B10G10R10_UNORM_PACK32},
    {TextureFormat::Rg11b10ufloat, VK_FORMAT_B10G11R11_UFLOAT_PACK32},
    {TextureFormat::Rg32uint, VK_FORMAT_R32G32_UINT},
    {TextureFormat::Rg32sint, VK_FORMAT_R32G32_SINT},
    {TextureFormat::Rg32float, VK_FORMAT_R32G32_SFLOAT},
    {TextureFormat::Rgba16unorm, VK_FORMAT_R16G16B16A16_UNORM},
    {TextureFormat::Rgba16snorm, VK_FORMAT_R16G16B16A16_SNORM},
    {TextureFormat::Rgba16uint, VK_FORMAT_R16G16B16A16_UINT},
    {TextureFormat::Rgba16sint, VK_FORMAT_R16G16B16A16_SINT},
    {TextureFormat::Rgba16float, VK_FORMAT_R16G16B16A16_SFLOAT},
    {TextureFormat::Rgba32uint, VK_FORMAT_R32G32B32A32_UINT},
    {TextureFormat::Rgba32sint, VK_FORMAT_R32G32B32A32_SINT},
    {TextureFormat::Rgba32float, VK_FORMAT_R32G32B32A32_SFLOAT},
    {TextureFormat::Stencil8, VK_FORMAT_UNDEFINED},
    {TextureFormat::Depth16unorm, VK_FORMAT_D16_UNORM},
    {TextureFormat::Depth24plus, VK_FORMAT_UNDEFINED},
    {TextureFormat::Depth24plusStencil8, VK_FORMAT_UNDEFINED},
    {TextureFormat::Depth32float, VK_FORMAT_D32_SFLOAT},
    {TextureFormat::Depth32floatStencil8, VK_FORMAT_D32_SFLOAT_S8_UINT},
    {TextureFormat::Bc1RgbaUnorm, VK_FORMAT_BC1_RGBA_UNORM_BLOCK},
    {TextureFormat::Bc1RgbaUnormSrgb, VK_FORMAT_BC1_RGBA_SRGB_BLOCK},
    {TextureFormat::Bc2RgbaUnorm, VK_FORMAT_BC2_UNORM_BLOCK},
    {TextureFormat::Bc2RgbaUnormSrgb, VK_FORMAT_BC2_SRGB_BLOCK},
    {TextureFormat::Bc3RgbaUnorm, VK_FORMAT_BC3_UNORM_BLOCK},
    {TextureFormat::Bc3RgbaUnormSrgb, VK_FORMAT_BC3_SRGB_BLOCK},
    {TextureFormat::Bc4RUnorm, VK_FORMAT_BC4_UNORM_BLOCK},
    {TextureFormat::Bc4RSnorm, VK_FORMAT_BC4_SNORM_BLOCK},
    {TextureFormat::Bc5RgUnorm, VK_FORMAT_BC5_UNORM_BLOCK},
    {TextureFormat::Bc5RgSnorm, VK_FORMAT_BC5_SNORM_BLOCK},
    {TextureFormat::Bc6hRgbUfloat, VK_FORMAT_BC6H_UFLOAT_BLOCK},
    {TextureFormat::Bc6hRgbFloat, VK_FORMAT_BC6H_SFLOAT_BLOCK},
    {TextureFormat::Bc7RgbaUnorm, VK_FORMAT_BC7_UNORM_BLOCK},
    {TextureFormat::Bc7RgbaUnormSrgb, VK_FORMAT_BC7_SRGB_BLOCK},
    {TextureFormat::Etc2Rgb8unorm, VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK},
    {TextureFormat::Etc2Rgb8unormSrgb, VK_FORMAT_ETC2_R8G8B8_SRGB_BLOCK},
    {TextureFormat::Etc2Rgb8a1unorm, VK_FORMAT_ETC2_R8G8B8A1_UNORM_BLOCK},
    {TextureFormat::Etc2Rgb8a1unormSrgb, VK_FORMAT_ETC2_R8G8B8A1_SRGB_BLOCK},
    {TextureFormat::Etc2Rgba8unorm, VK_FORMAT_ETC2_R8G8B8A8_UNORM_BLOCK},
    {TextureFormat::Etc2Rgba8unormSrgb, VK_FORMAT_ETC2_R8G8B8A8_SRGB_BLOCK},
    {TextureFormat::EacR11unorm, VK_FORMAT_EAC_R11_UNORM_BLOCK},
    {TextureFormat::EacR11snorm, VK_FORMAT_EAC_R11_SNORM_BLOCK},
    {TextureFormat::EacRg11unorm, VK_FORMAT_EAC_R11G11_UNORM_BLOCK},
    {TextureFormat::EacRg11snorm, VK_FORMAT_EAC_R11G11_SNORM_BLOCK},
    {TextureFormat::Astc4x4Unorm, VK_FORMAT_ASTC_4x4_UNORM_BLOCK},
    {TextureFormat::Astc4x4UnormSrgb, VK_FORMAT_ASTC_4x4_SRGB_BLOCK},
    {TextureFormat::Astc5x4Unorm, VK_FORMAT_ASTC_5x4_UNORM_BLOCK},
    {TextureFormat::Astc5x4UnormSrgb, VK_FORMAT_ASTC_5x4_SRGB_BLOCK},
    {TextureFormat::Astc5x5Unorm, VK_FORMAT_ASTC_5x5_UNORM_BLOCK},
    {TextureFormat::Astc5x5UnormSrgb, VK_FORMAT_ASTC_5x5_SRGB_BLOCK},
    {TextureFormat::Astc6x5Unorm, VK_FORMAT_ASTC_6x5_UNORM_BLOCK},
    {TextureFormat::Astc6x5UnormSrgb, VK_FORMAT_ASTC_6x5_SRGB_BLOCK},
    {TextureFormat::Astc6x6Unorm, VK_FORMAT_ASTC_6x6_UNORM_BLOCK},
    {TextureFormat::Astc6x6UnormSrgb, VK_FORMAT_ASTC_6x6_SRGB_BLOCK},
    {TextureFormat::Astc8x5Unorm, VK_FORMAT_ASTC_8x5_UNORM_BLOCK},
    {TextureFormat::Astc8x5UnormSrgb, VK_FORMAT_ASTC_8x5_SRGB_BLOCK},
    {TextureFormat::Astc8x6Unorm, VK_FORMAT_ASTC_8x6_UNORM_BLOCK},
    {TextureFormat::Astc8x6UnormSrgb, VK_FORMAT_ASTC_8x6_SRGB_BLOCK},
    {TextureFormat::Astc8x8Unorm, VK_FORMAT_ASTC_8x8_UNORM_BLOCK},
    {TextureFormat::Astc8x8UnormSrgb, VK_FORMAT_ASTC_8x8_SRGB_BLOCK},
    {TextureFormat::Astc10x5Unorm, VK_FORMAT_ASTC_10x5_UNORM_BLOCK},
    {TextureFormat::Astc10x5UnormSrgb, VK_FORMAT_ASTC_10x5_SRGB_BLOCK},
    {TextureFormat::Astc10x6Unorm, VK_FORMAT_ASTC_10x6_UNORM_BLOCK},
    {TextureFormat::Astc10x6UnormSrgb, VK_FORMAT_ASTC_10x6_SRGB_BLOCK},
    {TextureFormat::Astc10x8Unorm, VK_FORMAT_ASTC_10x8_UNORM_BLOCK},
    {TextureFormat::Astc10x8UnormSrgb, VK_FORMAT_ASTC_10x8_SRGB_BLOCK},
    {TextureFormat::Astc10x10Unorm, VK_FORMAT_ASTC_10x10_UNORM_BLOCK},
    {TextureFormat::Astc10x10UnormSrgb, VK_FORMAT_ASTC_10x10_SRGB_BLOCK},
    {TextureFormat::Astc12x10Unorm, VK_FORMAT_ASTC_12x10_UNORM_BLOCK},
    {TextureFormat::Astc12x10UnormSrgb, VK_FORMAT_ASTC_12x10_SRGB_BLOCK},
    {TextureFormat::Astc12x12Unorm, VK_FORMAT_ASTC_12x12_UNORM_BLOCK},
    {TextureFormat::Astc12x12UnormSrgb, VK_FORMAT_ASTC_12x12_SRGB_BLOCK},
};

constexpr Row<VertexFormat> kVertexRows[] = {
    {VertexFormat::Uint8, VK_FORMAT_R8_UINT},
    {VertexFormat::Uint8x2, VK_FORMAT_R8G8_UINT},
    {VertexFormat::Uint8x4, VK_FORMAT_R8G8B8A8_UINT},
    {VertexFormat::Sint8, VK_FORMAT_R8_SINT},
    {VertexFormat::Sint8x2, VK_FORMAT_R8G8_SINT},
    {VertexFormat::Sint8x4, VK_FORMAT_R8G8B8A8_SINT},
    {VertexFormat::Unorm8, VK_FORMAT_R8_UNORM},
    {VertexFormat::Unorm8x2, VK_FORMAT_R8G8_UNORM},
    {VertexFormat::Unorm8x4, VK_FORMAT_R8G8B8A8_UNORM},
    {VertexFormat::Snorm8, VK_FORMAT_R8_SNORM},
    {VertexFormat::Snorm8x2, VK_FORMAT_R8G8_SNORM},
    {VertexFormat::Snorm8x4, VK_FORMAT_R8G8B8A8_SNORM},
    {VertexFormat::Uint16, VK_FORMAT_R16_UINT},
    {VertexFormat::Uint16x2, VK_FORMAT_R16G16_UINT},
    {VertexFormat::Uint16x4, VK_FORMAT_R16G16B16A16_UINT},
    {VertexFormat::Sint16, VK_FORMAT_R16_SINT},
    {VertexFormat::Sint16x2, VK_FORMAT_R16G16_SINT},
    {VertexFormat::Sint16x4, VK_FORMAT_R16G16B16A16_SINT},
    {VertexFormat::Unorm16, VK_FORMAT_R16_UNORM},
    {VertexFormat::Unorm16x2, VK_FORMAT_R16G16_UNORM},
    {VertexFormat::Unorm16x4, VK_FORMAT_R16G16B16A16_UNORM},
    {VertexFormat::Snorm16, VK_FORMAT_R16_SNORM},
    {VertexFormat::Snorm16x2, VK_FORMAT_R16G16_SNORM},
    {VertexFormat::Snorm16x4, VK_FORMAT_R16G16B16A16_SNORM},
    {VertexFormat::Float16, VK_FORMAT_R16_SFLOAT},
    {VertexFormat::Float16x2, VK_FORMAT_R16G16_SFLOAT},
    {VertexFormat::Float16x4, VK_FORMAT_R16G16B16A16_SFLOAT},
    {VertexFormat::Float32, VK_FORMAT_R32_SFLOAT},
    {VertexFormat::Float32x2, VK_FORMAT_R32G32_SFLOAT},
    {VertexFormat::Float32x3, VK_FORMAT_R32G32B32_SFLOAT},
    {VertexFormat::Float32x4, VK_FORMAT_R32G32B32A32_SFLOAT},
    {VertexFormat::Uint32, VK_FORMAT_R32_UINT},
    {VertexFormat::Uint32x2, VK_FORMAT_R32G32_UINT},
    {VertexFormat::Uint32x3, VK_FORMAT_R32G32B32_UINT},
    {VertexFormat::Uint32x4, VK_FORMAT_R32G32B32A32_UINT},
    {VertexFormat::Sint32, VK_FORMAT_R32_SINT},
    {VertexFormat::Sint32x2, VK_FORMAT_R32G32_SINT},
    {VertexFormat::Sint32x3, VK_FORMAT_R32G32B32_SINT},
    {VertexFormat::Sint32x4, VK_FORMAT_R32G32B32A32_SINT},
    {VertexFormat::Unorm10_10_10_2, VK_FORMAT_A2B10G10R10_UNORM_PACK32},
    {VertexFormat::Unorm8x4Bgra, VK_FORMAT_B8G8R8A8_UNORM},
    {VertexFormat::Snorm10_10_10_2, VK_FORMAT_A2B10G10R10_SNORM_PACK32},
};

static_assert(rowsFollowEnumOrder(kTextureRows) && rowsFollowEnumOrder(kVertexRows));

}  // namespace

VkFormat vulkanFormat(TextureFormat format, const DepthFormats& depthFormats) {
  switch (format) {
    case TextureFormat::Stencil8:
      return depthFormats.stencil8;
    case TextureFormat::Depth24plus:
      return depthFormats.depth24plus;
    case TextureFormat::Depth24plusStencil8:
      return depthFormats.depth24plusStencil8;
    default:
      return kTextureRows[static_cast<size_t>(format)].format;
  }
}

VkFormat vulkanFormat(VertexFormat format) { return kVertexRows[static_cast<size_t>(format)].format; }

VkImageAspectFlags aspectsOf(const FormatInfo& format, TextureAspect selection) {
  if (format.color) return VK_IMAGE_ASPECT_COLOR_BIT;
  VkImageAspectFlags aspects = 0;
  if (format.depth && selection != TextureAspect::StencilOnly) aspects |= VK_IMAGE_ASPECT_DEPTH_BIT;
  if (format.stencil && selection != TextureAspect::DepthOnly) aspects |= VK_IMAGE_ASPECT_STENCIL_BIT;
  return aspects;
}

}  // namespace ngpu::vulkan
