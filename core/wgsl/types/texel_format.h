// The texel formats of storage textures.
#pragma once

#include <cstdint>
#include <string_view>

#include "wgsl/reflection.h"

namespace ngpu::wgsl {

enum class TexelFormat : uint8_t {
  Rgba8Unorm,
  Rgba8Snorm,
  Rgba8Uint,
  Rgba8Sint,
  Rgba16Unorm,
  Rgba16Snorm,
  Rgba16Uint,
  Rgba16Sint,
  Rgba16Float,
  Rg8Unorm,
  Rg8Snorm,
  Rg8Uint,
  Rg8Sint,
  Rg16Unorm,
  Rg16Snorm,
  Rg16Uint,
  Rg16Sint,
  Rg16Float,
  R32Uint,
  R32Sint,
  R32Float,
  Rg32Uint,
  Rg32Sint,
  Rg32Float,
  Rgba32Uint,
  Rgba32Sint,
  Rgba32Float,
  Bgra8Unorm,
  R8Unorm,
  R8Snorm,
  R8Uint,
  R8Sint,
  R16Unorm,
  R16Snorm,
  R16Uint,
  R16Sint,
  R16Float,
  Rgb10A2Unorm,
  Rgb10A2Uint,
  Rg11B10Ufloat,
};

// In the order of the enum.
constexpr std::string_view kTexelFormatNames[] = {
    "rgba8unorm", "rgba8snorm",  "rgba8uint",    "rgba8sint",   "rgba16unorm",   "rgba16snorm", "rgba16uint",
    "rgba16sint", "rgba16float", "rg8unorm",     "rg8snorm",    "rg8uint",       "rg8sint",     "rg16unorm",
    "rg16snorm",  "rg16uint",    "rg16sint",     "rg16float",   "r32uint",       "r32sint",     "r32float",
    "rg32uint",   "rg32sint",    "rg32float",    "rgba32uint",  "rgba32sint",    "rgba32float", "bgra8unorm",
    "r8unorm",    "r8snorm",     "r8uint",       "r8sint",      "r16unorm",      "r16snorm",    "r16uint",
    "r16sint",    "r16float",    "rgb10a2unorm", "rgb10a2uint", "rg11b10ufloat",
};

constexpr std::string_view nameOf(TexelFormat format) { return kTexelFormatNames[static_cast<size_t>(format)]; }

constexpr ScalarKind channelKindOf(TexelFormat format) {
  if (nameOf(format).ends_with("uint")) return ScalarKind::U32;
  return nameOf(format).ends_with("sint") ? ScalarKind::I32 : ScalarKind::F32;
}

}  // namespace ngpu::wgsl
