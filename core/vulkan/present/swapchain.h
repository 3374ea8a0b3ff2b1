// Shows a texture in an X11 window, by a blit into an image of the window's swapchain.
//
// A canvas draws into a texture of its own, not into the swapchain, since its size, format and usage are the program's
// choice and its picture must stay readable. The window is borrowed for as long as the swapchain lives.
#pragma once

#include <memory>
#include <vector>

#include "platform/desktop/x11.h"
#include "vulkan/adapter/functions.h"
#include "vulkan/device.h"

namespace ngpu::vulkan {

// clang-format off
#define NGPU_PRESENT_FUNCTIONS(X)              \
  X(vkAcquireNextImageKHR)                     \
  X(vkCmdBlitImage)                            \
  X(vkCreateFence)                             \
  X(vkCreateSwapchainKHR)                      \
  X(vkDestroyFence)                            \
  X(vkDestroySurfaceKHR)                       \
  X(vkDestroySwapchainKHR)                     \
  X(vkGetPhysicalDeviceSurfaceCapabilitiesKHR) \
  X(vkGetPhysicalDeviceSurfaceFormatsKHR)      \
  X(vkGetPhysicalDeviceSurfaceSupportKHR)      \
  X(vkGetSwapchainImagesKHR)                   \
  X(vkQueuePresentKHR)                         \
  X(vkResetFences)                             \
  X(vkWaitForFences)
// clang-format on

class Swapchain {
 public:
  static Result<std::unique_ptr<Swapchain>> create(Context& context, uint32_t window);
  Swapchain(Context& context, std::shared_ptr<const platform::X11Window> window);
  Swapchain(const Swapchain&) = delete;
  Swapchain& operator=(const Swapchain&) = delete;
  // Waits for the GPU.
  ~Swapchain();

  // Drops the frame when the window takes none for now. After a failure the swapchain is of no more use.
  Status present(Texture& texture, const WindowArea& area);

 private:
  struct Image {
    VkImage handle = VK_NULL_HANDLE;
    VkSemaphore drawn = VK_NULL_HANDLE;
  };

  Status createSurface();
  Status chooseFormat();
  Status createImages(const VkSurfaceCapabilitiesKHR& capabilities);
  void destroyImages();
  Status submitBlit(Texture& texture, const Image& image, const WindowArea& area);
  void recordBarrier(VkImage image, VkImageLayout from, VkImageLayout to) const;
  // Notes a result that asks for new images, and tells whether it was one.
  bool noteStale(VkResult result);

#define NGPU_PRESENT_MEMBER(name) PFN_##name name = nullptr;
  NGPU_PRESENT_FUNCTIONS(NGPU_PRESENT_MEMBER)
#undef NGPU_PRESENT_MEMBER

  Context& context_;
  Driver& driver_;
  const std::shared_ptr<const platform::X11Window> window_;
  VkSurfaceKHR surface_ = VK_NULL_HANDLE;
  VkSurfaceFormatKHR format_{};
  VkFence acquired_ = VK_NULL_HANDLE;
  VkSwapchainKHR handle_ = VK_NULL_HANDLE;
  VkExtent2D extent_{};
  std::vector<Image> images_;
  bool isStale_ = true;
};

}  // namespace ngpu::vulkan
