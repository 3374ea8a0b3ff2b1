// What adapters are said to offer: the real one, and the same with some of its answers changed.
#include "vulkan/adapter/adapter.h"

#include <bit>

#include "vulkan/harness.h"

namespace ngpu::vulkan {
namespace {

using enum FeatureName;

TEST(Adapter, TheRealOneHasAllOfCore) {
  const AdapterProperties& adapter = instance().adapters()[0];
  EXPECT_EQ(adapter.unusableBecause, "");
  EXPECT_TRUE(adapter.features.has(CoreFeaturesAndLimits));
  for (const LimitInfo& limit : kLimits) {
    const uint64_t value = adapter.limits.*limit.member;
    EXPECT_FALSE(limit.isBetter(limit.coreDefault, value)) << limit.name;
    EXPECT_TRUE(limit.kind == LimitClass::Maximum || std::has_single_bit(value)) << limit.name;
  }
}

// A driver that can do everything, but for what a test takes away.
struct Pretence {
  uint32_t version = VK_API_VERSION_1_3;
  uint32_t largestImage = 16384;
  VkBool32 VkPhysicalDeviceFeatures::*missingFeature = &VkPhysicalDeviceFeatures::logicOp;
  VkFormat poorFormat = VK_FORMAT_UNDEFINED;
  VkFormatFeatureFlags missingFormatFeatures = 0;
  VkImageCreateFlags refusedImageFlags = 0;
  uint32_t interStageComponents = 1024;
  // Makes it a portability driver.
  VkBool32 VkPhysicalDevicePortabilitySubsetFeaturesKHR::*missingFromSubset = nullptr;
} pretence;

// Sets all that follows sType and pNext.
template <class Features>
Features* enableAll(void* next) {
  auto* features = static_cast<Features*>(next);
  std::fill_n(reinterpret_cast<VkBool32*>(&features->pNext + 1), (sizeof(Features) - sizeof(VkBaseOutStructure)) / 4,
              VK_TRUE);
  return features;
}

AdapterProperties describe(const Pretence& given, Adapter& adapter) {
  pretence = given;
  InstanceFunctions vk;
  vk.vkGetPhysicalDeviceProperties = [](VkPhysicalDevice, VkPhysicalDeviceProperties* properties) {
    properties->apiVersion = pretence.version;
    std::memset(&properties->limits, 0x7F, sizeof(properties->limits));
    properties->limits.maxImageDimension2D = pretence.largestImage;
    properties->limits.maxVertexOutputComponents = pretence.interStageComponents;
    properties->limits.minUniformBufferOffsetAlignment = properties->limits.minStorageBufferOffsetAlignment = 16;
    properties->limits.maxFragmentOutputAttachments = properties->limits.maxFragmentCombinedOutputResources = 8;
  };
  vk.vkGetPhysicalDeviceProperties2 = [](VkPhysicalDevice, VkPhysicalDeviceProperties2*) {};
  vk.vkEnumerateDeviceExtensionProperties = [](VkPhysicalDevice, const char*, uint32_t* count,
                                               VkExtensionProperties* extensions) {
    *count = pretence.missingFromSubset ? 1 : 0;
    if (*count > 0 && extensions) extensions[0] = {VK_KHR_PORTABILITY_SUBSET_EXTENSION_NAME, 1};
    return VK_SUCCESS;
  };
  vk.vkGetPhysicalDeviceFeatures2 = [](VkPhysicalDevice, VkPhysicalDeviceFeatures2* features) {
    void* next = enableAll<VkPhysicalDeviceFeatures2>(features)->pNext;
    if (pretence.missingFromSubset) {
      auto* subset = enableAll<VkPhysicalDevicePortabilitySubsetFeaturesKHR>(next);
      subset->*pretence.missingFromSubset = VK_FALSE;
      next = subset->pNext;
    }
    next = enableAll<VkPhysicalDeviceVulkan11Features>(next)->pNext;
    enableAll<VkPhysicalDeviceVulkan13Features>(enableAll<VkPhysicalDeviceVulkan12Features>(next)->pNext);
    features->features.*pretence.missingFeature = VK_FALSE;
  };
  vk.vkGetPhysicalDeviceMemoryProperties = [](VkPhysicalDevice, VkPhysicalDeviceMemoryProperties*) {};
  vk.vkGetPhysicalDeviceFormatProperties = [](VkPhysicalDevice, VkFormat format, VkFormatProperties* properties) {
    properties->bufferFeatures = properties->optimalTilingFeatures =
        ~(format == pretence.poorFormat ? pretence.missingFormatFeatures : 0);
  };
  vk.vkGetPhysicalDeviceImageFormatProperties = [](auto, auto, auto, auto, auto, VkImageCreateFlags flags,
                                                   VkImageFormatProperties* properties) {
    properties->sampleCounts = VK_SAMPLE_COUNT_1_BIT | VK_SAMPLE_COUNT_4_BIT;
    return flags & pretence.refusedImageFlags ? VK_ERROR_FORMAT_NOT_SUPPORTED : VK_SUCCESS;
  };
  vk.vkGetPhysicalDeviceQueueFamilyProperties = [](VkPhysicalDevice, uint32_t* count,
                                                   VkQueueFamilyProperties* families) {
    *count = 1;
    if (families) families[0] = {VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT, 1, 64};
  };
  adapter.v11.maxMemoryAllocationSize = adapter.v13.maxBufferSize = uint64_t{1} << 40;
  return describeAdapter(vk, adapter);
}

AdapterProperties describe(const Pretence& given) {
  Adapter adapter;
  return describe(given, adapter);
}

TEST(Adapter, LosesJustTheFeaturesThatTheDriverLacks) {
  const struct {
    Pretence driver;
    FeatureSet lost;
  } kCases[] = {
      {{.largestImage = 4096}, {CoreFeaturesAndLimits}},
      {{.missingFeature = &VkPhysicalDeviceFeatures::imageCubeArray}, {CoreFeaturesAndLimits}},
      {{.missingFeature = &VkPhysicalDeviceFeatures::textureCompressionBC}, {TextureCompressionBc}},
      {{.refusedImageFlags = VK_IMAGE_CREATE_EXTENDED_USAGE_BIT}, {Bgra8unormStorage}},
      {{.interStageComponents = 64}, {CoreFeaturesAndLimits}},
      {{.poorFormat = VK_FORMAT_R32G32_SFLOAT,
        .missingFormatFeatures = VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT},
       {Float32Filterable}},
      {{.poorFormat = VK_FORMAT_B10G11R11_UFLOAT_PACK32,
        .missingFormatFeatures = VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT},
       {Rg11b10ufloatRenderable}},
      {{.poorFormat = VK_FORMAT_D32_SFLOAT_S8_UINT, .missingFormatFeatures = ~0u}, {Depth32floatStencil8}},
  };
  const FeatureSet all = describe({}).features;
  for (const auto& [driver, lost] : kCases) {
    const AdapterProperties adapter = describe(driver);
    EXPECT_EQ(adapter.unusableBecause, "");
    EXPECT_EQ(all.bits() ^ adapter.features.bits(), lost.bits());
  }
}

TEST(Adapter, SaysWhyItCannotBeUsed) {
  EXPECT_EQ(describe({.version = VK_API_VERSION_1_2}).unusableBecause, "it has Vulkan 1.2, and 1.3 is needed");
  EXPECT_EQ(describe({.largestImage = 2048}).unusableBecause, "its maxTextureDimension2D is 2048, and 4096 is needed");
  EXPECT_EQ(describe({.missingFeature = &VkPhysicalDeviceFeatures::robustBufferAccess}).unusableBecause,
            "it lacks the Vulkan feature robustBufferAccess");
  EXPECT_EQ(describe({.poorFormat = VK_FORMAT_D32_SFLOAT,
                      .missingFormatFeatures = VK_FORMAT_FEATURE_DEPTH_STENCIL_ATTACHMENT_BIT})
                .unusableBecause,
            "it cannot render to, sample and copy the format 'depth32float'");
}

TEST(Adapter, RespectsAPortabilitySubset) {
  using Subset = VkPhysicalDevicePortabilitySubsetFeaturesKHR;
  EXPECT_EQ(describe({.missingFromSubset = &Subset::mutableComparisonSamplers}).unusableBecause,
            "it lacks the Vulkan feature mutableComparisonSamplers");
  Adapter adapter;
  EXPECT_EQ(describe({.missingFromSubset = &Subset::triangleFans}, adapter).unusableBecause, "");
  const VulkanFeatures enabled = featuresToEnable(adapter, {});
  ASSERT_TRUE(enabled.portability);
  EXPECT_TRUE(enabled.portability->imageView2DOn3DImage);
  EXPECT_FALSE(enabled.portability->triangleFans);
}

TEST(Adapter, NotesTheVertexFormatsThatTheDriverLacks) {
  Adapter adapter;
  describe({.poorFormat = VK_FORMAT_A2B10G10R10_SNORM_PACK32, .missingFormatFeatures = ~0u}, adapter);
  EXPECT_EQ(adapter.missingVertexFormats, EnumSet{VertexFormat::Snorm10_10_10_2});
}

TEST(Adapter, BoundsHugeLimits) {
  const Limits limits = describe({}).limits;
  EXPECT_EQ(limits.maxVertexAttributes, kMaxVertexAttributes);
  EXPECT_EQ(limits.maxColorAttachments, kMaxColorAttachments);
  EXPECT_LE(limits.maxInterStageShaderVariables, kMaxInterStageVariables);
  EXPECT_EQ(limits.maxBindGroups, kMaxBindGroups);
  EXPECT_EQ(limits.maxVertexBuffers, kMaxVertexBuffers);
}

}  // namespace
}  // namespace ngpu::vulkan
