// What the drivers of some real machines report, as far as policy looks at it. Features and limits are typical of
// each class of hardware rather than read from one card.
#pragma once

#include "model/adapter_properties.h"

namespace ngpu::policy::hardware {

constexpr uint64_t kGiB = uint64_t{1} << 30;

inline AdapterProperties desktop(AdapterProperties adapter) {
  for (size_t i = 0; i < kEnumCount<FeatureName>; i++) adapter.features.add(static_cast<FeatureName>(i));
  adapter.features.remove(FeatureName::TextureCompressionEtc2);
  adapter.features.remove(FeatureName::TextureCompressionAstc);
  adapter.features.remove(FeatureName::TextureCompressionAstcSliced3d);
  Limits& limits = adapter.limits = defaultLimits(FeatureLevel::Core);
  limits.maxTextureDimension1D = limits.maxTextureDimension2D = 16384;
  limits.maxTextureArrayLayers = 2048;
  limits.maxSampledTexturesPerShaderStage = 1024;
  limits.maxStorageBuffersPerShaderStage = limits.maxStorageBuffersInVertexStage =
      limits.maxStorageBuffersInFragmentStage = 64;
  limits.maxStorageTexturesPerShaderStage = limits.maxStorageTexturesInVertexStage =
      limits.maxStorageTexturesInFragmentStage = 64;
  limits.maxBufferSize = 4 * kGiB;
  limits.maxStorageBufferBindingSize = 4 * kGiB - 1;
  limits.minStorageBufferOffsetAlignment = 16;
  limits.maxInterStageShaderVariables = 28;
  limits.maxColorAttachmentBytesPerSample = 128;
  limits.maxComputeWorkgroupStorageSize = 49152;
  limits.maxComputeInvocationsPerWorkgroup = limits.maxComputeWorkgroupSizeX = limits.maxComputeWorkgroupSizeY = 1024;
  adapter.subgroupMinSize = adapter.subgroupMaxSize = 32;
  return adapter;
}

inline AdapterProperties rtx4090() {
  return desktop({"NVIDIA GeForce RTX 4090", "NVIDIA", "550.54.14", 0x10DE, 0x2684, 4, 550u << 22 | 54 << 14 | 14 << 6,
                  AdapterType::Discrete});
}

inline AdapterProperties rx6800() {
  return desktop({"AMD Radeon RX 6800 (RADV NAVI21)", "radv", "Mesa 24.2.8-1ubuntu1", 0x1002, 0x73BF, 3,
                  24 << 22 | 2 << 12 | 8, AdapterType::Discrete});
}

inline AdapterProperties irisXe() {
  return desktop({"Intel(R) Xe Graphics (TGL GT2)", "Intel open-source Mesa driver", "Mesa 23.2.1", 0x8086, 0x9A49, 6,
                  23 << 22 | 2 << 12 | 1, AdapterType::Integrated});
}

inline AdapterProperties haswell() {
  return desktop({"Intel(R) HD Graphics 4600 (HSW GT2)", "Intel open-source Mesa driver", "Mesa 22.0.5", 0x8086, 0x0412,
                  6, 22 << 22 | 5, AdapterType::Integrated});
}

inline AdapterProperties lavapipe(std::string driverInfo = "Mesa 22.3.6 (LLVM 15.0.6)") {
  AdapterProperties adapter = desktop({"llvmpipe (LLVM 15.0.6, 256 bits)", "llvmpipe", std::move(driverInfo), 0x10005,
                                       0, 13, 1, AdapterType::Software});
  adapter.limits.maxStorageBufferBindingSize = kGiB / 8;
  adapter.features.remove(FeatureName::TextureFormatsTier1);
  adapter.features.remove(FeatureName::TextureFormatsTier2);
  return adapter;
}

inline AdapterProperties swiftShader() {
  return {"SwiftShader Device (Subzero)",
          "SwiftShader driver",
          "",
          0x1AE0,
          0xC0DE,
          10,
          5 << 22,
          AdapterType::Software,
          "",
          {FeatureName::CoreFeaturesAndLimits, FeatureName::TextureCompressionBc, FeatureName::TimestampQuery},
          defaultLimits(FeatureLevel::Core)};
}

// Good for compatibility mode only.
inline AdapterProperties raspberryPi5() {
  return {"V3D 7.1.7.0",
          "V3DV Mesa",
          "Mesa 24.3.0",
          0x14E4,
          0x55701C33,
          19,
          24 << 22 | 3 << 12,
          AdapterType::Integrated,
          "",
          {FeatureName::TextureCompressionEtc2, FeatureName::TextureCompressionAstc},
          defaultLimits(FeatureLevel::Compatibility)};
}

}  // namespace ngpu::policy::hardware
