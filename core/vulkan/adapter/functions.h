// The Vulkan functions that the backend calls, as tables for one instance or one device. Nothing calls a global.
#pragma once

#define VK_ENABLE_BETA_EXTENSIONS
#include <vulkan/vulkan_core.h>
// After the core, which it needs: the portability subset.
#include <vulkan/vulkan_beta.h>

#include <cstdint>

namespace ngpu::vulkan {

// What a call does, for counting objects and injecting failures.
enum class Effect : uint8_t { None, Allocates, Creates, Destroys };

// clang-format off
#define NGPU_INSTANCE_FUNCTIONS(X)                  \
  X(vkCreateDebugUtilsMessengerEXT, Creates)        \
  X(vkCreateInstance, Creates)                      \
  X(vkDestroyDebugUtilsMessengerEXT, Destroys)      \
  X(vkDestroyInstance, Destroys)                    \
  X(vkEnumerateDeviceExtensionProperties, Allocates)\
  X(vkEnumeratePhysicalDevices, Allocates)          \
  X(vkGetDeviceProcAddr, None)                      \
  X(vkGetPhysicalDeviceFeatures2, None)             \
  X(vkGetPhysicalDeviceFormatProperties, None)      \
  X(vkGetPhysicalDeviceImageFormatProperties, None) \
  X(vkGetPhysicalDeviceMemoryProperties, None)      \
  X(vkGetPhysicalDeviceProperties, None)            \
  X(vkGetPhysicalDeviceProperties2, None)           \
  X(vkGetPhysicalDeviceQueueFamilyProperties, None)

// Those that belong to the instance, though a device calls them. The debug ones are null without their extension.
#define NGPU_DEVICE_FUNCTIONS_OF_INSTANCE(X)   \
  X(vkCreateDevice, Creates)                   \
  X(vkDestroyDevice, Destroys)                 \
  X(vkCmdBeginDebugUtilsLabelEXT, None)        \
  X(vkCmdEndDebugUtilsLabelEXT, None)          \
  X(vkCmdInsertDebugUtilsLabelEXT, None)       \
  X(vkSetDebugUtilsObjectNameEXT, None)

#define NGPU_DEVICE_FUNCTIONS(X)               \
  X(vkAllocateCommandBuffers, Allocates)       \
  X(vkAllocateDescriptorSets, Allocates)       \
  X(vkAllocateMemory, Creates)                 \
  X(vkBeginCommandBuffer, Allocates)           \
  X(vkBindBufferMemory, Allocates)             \
  X(vkBindImageMemory, Allocates)              \
  X(vkCmdBeginQuery, None)                     \
  X(vkCmdBeginRendering, None)                 \
  X(vkCmdBindDescriptorBuffersEXT, None)       \
  X(vkCmdBindDescriptorSets, None)             \
  X(vkCmdBindIndexBuffer, None)                \
  X(vkCmdBindPipeline, None)                   \
  X(vkCmdBindVertexBuffers, None)              \
  X(vkCmdClearColorImage, None)                \
  X(vkCmdClearDepthStencilImage, None)         \
  X(vkCmdCopyBuffer, None)                     \
  X(vkCmdCopyBufferToImage, None)              \
  X(vkCmdCopyImage, None)                      \
  X(vkCmdCopyImageToBuffer, None)              \
  X(vkCmdCopyQueryPoolResults, None)           \
  X(vkCmdDispatch, None)                       \
  X(vkCmdDispatchIndirect, None)               \
  X(vkCmdDraw, None)                           \
  X(vkCmdDrawIndexed, None)                    \
  X(vkCmdDrawIndexedIndirect, None)            \
  X(vkCmdDrawIndirect, None)                   \
  X(vkCmdEndQuery, None)                       \
  X(vkCmdEndRendering, None)                   \
  X(vkCmdFillBuffer, None)                     \
  X(vkCmdPipelineBarrier2, None)               \
  X(vkCmdPushConstants, None)                  \
  X(vkCmdResetQueryPool, None)                 \
  X(vkCmdSetBlendConstants, None)              \
  X(vkCmdSetDescriptorBufferOffsetsEXT, None)  \
  X(vkCmdSetScissor, None)                     \
  X(vkCmdSetStencilReference, None)            \
  X(vkCmdSetViewport, None)                    \
  X(vkCmdUpdateBuffer, None)                   \
  X(vkCmdWriteTimestamp2, None)                \
  X(vkCreateBuffer, Creates)                   \
  X(vkCreateCommandPool, Creates)              \
  X(vkCreateComputePipelines, Creates)         \
  X(vkCreateDescriptorPool, Creates)           \
  X(vkCreateDescriptorSetLayout, Creates)      \
  X(vkCreateGraphicsPipelines, Creates)        \
  X(vkCreateImage, Creates)                    \
  X(vkCreateImageView, Creates)                \
  X(vkCreatePipelineLayout, Creates)           \
  X(vkCreateQueryPool, Creates)                \
  X(vkCreateSampler, Creates)                  \
  X(vkCreateSemaphore, Creates)                \
  X(vkCreateShaderModule, Creates)             \
  X(vkDestroyBuffer, Destroys)                 \
  X(vkDestroyCommandPool, Destroys)            \
  X(vkDestroyDescriptorPool, Destroys)         \
  X(vkDestroyDescriptorSetLayout, Destroys)    \
  X(vkDestroyImage, Destroys)                  \
  X(vkDestroyImageView, Destroys)              \
  X(vkDestroyPipeline, Destroys)               \
  X(vkDestroyPipelineLayout, Destroys)         \
  X(vkDestroyQueryPool, Destroys)              \
  X(vkDestroySampler, Destroys)                \
  X(vkDestroySemaphore, Destroys)              \
  X(vkDestroyShaderModule, Destroys)           \
  X(vkEndCommandBuffer, Allocates)             \
  X(vkFlushMappedMemoryRanges, None)           \
  X(vkFreeMemory, Destroys)                    \
  X(vkGetBufferDeviceAddress, None)            \
  X(vkGetDescriptorEXT, None)                  \
  X(vkGetDescriptorSetLayoutBindingOffsetEXT, None) \
  X(vkGetDescriptorSetLayoutSizeEXT, None)     \
  X(vkGetDeviceBufferMemoryRequirements, None) \
  X(vkGetDeviceQueue, None)                    \
  X(vkGetImageMemoryRequirements2, None)       \
  X(vkGetSemaphoreCounterValue, None)          \
  X(vkInvalidateMappedMemoryRanges, None)      \
  X(vkMapMemory, Allocates)                    \
  X(vkQueueSubmit2, Allocates)                 \
  X(vkQueueWaitIdle, Allocates)                \
  X(vkResetCommandPool, Allocates)             \
  X(vkUpdateDescriptorSets, None)              \
  X(vkWaitSemaphores, None)
// clang-format on

#define NGPU_MEMBER(name, ...) PFN_##name name = nullptr;
struct InstanceFunctions {
  PFN_vkGetInstanceProcAddr vkGetInstanceProcAddr = nullptr;
  NGPU_INSTANCE_FUNCTIONS(NGPU_MEMBER)
};
struct DeviceFunctions {
  NGPU_DEVICE_FUNCTIONS_OF_INSTANCE(NGPU_MEMBER)
  NGPU_DEVICE_FUNCTIONS(NGPU_MEMBER)
};
#undef NGPU_MEMBER

// Routes every function of the table that is not null through the counting and failing of vulkan/debug.h. The table
// must hold the loader's own entries, which serve any instance and device.
void intercept(InstanceFunctions& functions);
void intercept(DeviceFunctions& functions);

// Prints a message of the validation layer, and makes the process fail when it exits.
void reportValidationMessage(const char* message);

}  // namespace ngpu::vulkan
