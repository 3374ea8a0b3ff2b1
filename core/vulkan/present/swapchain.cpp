#include "vulkan/present/swapchain.h"

#include <algorithm>
#include <utility>

#include "vulkan/context.h"
#include "vulkan/resources/texture.h"

namespace ngpu::vulkan {
namespace {

// A window that is covered or minimised may hold its images for long, and the device's other work must go on.
constexpr uint64_t kAcquireTimeoutNs = 100'000'000;
constexpr VkImageSubresourceRange kWholeImage{VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1};
constexpr VkImageSubresourceLayers kFirstLevel{VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};

// VkXlibSurfaceCreateInfoKHR, whose header needs those of Xlib.
struct XlibSurfaceInfo {
  VkStructureType sType = VK_STRUCTURE_TYPE_XLIB_SURFACE_CREATE_INFO_KHR;
  const void* pNext = nullptr;
  VkFlags flags = 0;
  platform::X11Window window;
};
using CreateXlibSurface = VkResult(VKAPI_PTR*)(VkInstance, const XlibSurfaceInfo*, const void*, VkSurfaceKHR*);

Status cannotPresent(const char* reason) { return fail(ErrorKind::Internal, "There is no swapchain: {}.", reason); }

template <class Function>
Function functionOf(const Loader& loader, const char* name) {
  return reinterpret_cast<Function>(loader.vk.vkGetInstanceProcAddr(loader.instance, name));
}

VkOffset3D clampedTo(VkExtent2D extent, uint64_t x, uint64_t y, int32_t z) {
  return {static_cast<int32_t>(std::min<uint64_t>(x, extent.width)),
          static_cast<int32_t>(std::min<uint64_t>(y, extent.height)), z};
}

}  // namespace

Result<std::unique_ptr<Swapchain>> Swapchain::create(Context& context, uint32_t window) {
  if (!context.driver->hasSwapchains) return cannotPresent("the driver offers none");
  auto borrowed = platform::borrowWindow(window);
  if (!borrowed) return cannotPresent("the window is not one of X11, or not this device's to use");
  auto swapchain = std::make_unique<Swapchain>(context, std::move(borrowed));
  NGPU_TRY(swapchain->createSurface());
  NGPU_TRY(swapchain->chooseFormat());
  return swapchain;
}

Swapchain::Swapchain(Context& context, std::shared_ptr<const platform::X11Window> window)
    : context_(context), driver_(*context.driver), window_(std::move(window)) {
#define NGPU_PRESENT_LOAD(name) name = functionOf<PFN_##name>(driver_.loader(), #name);
  NGPU_PRESENT_FUNCTIONS(NGPU_PRESENT_LOAD)
#undef NGPU_PRESENT_LOAD
}

Swapchain::~Swapchain() {
  destroyImages();
  if (acquired_) vkDestroyFence(driver_.device, acquired_, nullptr);
  if (surface_) vkDestroySurfaceKHR(driver_.loader().instance, surface_, nullptr);
}

Status Swapchain::createSurface() {
  const XlibSurfaceInfo info{.window = *window_};
  const auto createXlibSurface = functionOf<CreateXlibSurface>(driver_.loader(), "vkCreateXlibSurfaceKHR");
  VkSurfaceKHR surface = VK_NULL_HANDLE;
  NGPU_TRY(
      driver_.check(createXlibSurface(driver_.loader().instance, &info, nullptr, &surface), "vkCreateXlibSurfaceKHR"));
  surface_ = surface;
  VkBool32 isSupported = VK_FALSE;
  const Adapter& adapter = driver_.adapter;
  NGPU_TRY(
      driver_.check(vkGetPhysicalDeviceSurfaceSupportKHR(adapter.handle, adapter.queueFamily, surface, &isSupported),
                    "vkGetPhysicalDeviceSurfaceSupportKHR"));
  if (!isSupported) return cannotPresent("the GPU cannot reach this display");
  return driver_.create(vkCreateFence, "vkCreateFence", VkFenceCreateInfo{VK_STRUCTURE_TYPE_FENCE_CREATE_INFO},
                        acquired_);
}

// A canvas holds values that are already encoded, which an sRGB format would encode again.
Status Swapchain::chooseFormat() {
  std::vector<VkSurfaceFormatKHR> formats(256);
  auto count = static_cast<uint32_t>(formats.size());
  if (vkGetPhysicalDeviceSurfaceFormatsKHR(driver_.adapter.handle, surface_, &count, formats.data()) < 0) count = 0;
  for (uint32_t i = 0; i < count; i++) {
    format_ = formats[i];
    const bool isPlain = format_.format == VK_FORMAT_B8G8R8A8_UNORM || format_.format == VK_FORMAT_R8G8B8A8_UNORM;
    if (isPlain && format_.colorSpace == VK_COLOR_SPACE_SRGB_NONLINEAR_KHR) return {};
  }
  return cannotPresent("the window has no 8-bit format");
}

void Swapchain::destroyImages() {
  if (!handle_) return;
  driver_.waitUntilIdle();
  vkDestroySwapchainKHR(driver_.device, std::exchange(handle_, VK_NULL_HANDLE), nullptr);
  for (const Image& image : std::exchange(images_, {})) {
    if (image.drawn) driver_.vk.vkDestroySemaphore(driver_.device, image.drawn, nullptr);
  }
}

Status Swapchain::createImages(const VkSurfaceCapabilitiesKHR& capabilities) {
  destroyImages();
  if (!(capabilities.supportedUsageFlags & VK_IMAGE_USAGE_TRANSFER_DST_BIT)) {
    return cannotPresent("its images cannot be copied to");
  }
  extent_ = capabilities.currentExtent;
  const bool canBeOpaque = capabilities.supportedCompositeAlpha & VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR;
  const VkSwapchainCreateInfoKHR info{
      .sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
      .surface = surface_,
      .minImageCount = capabilities.minImageCount,
      .imageFormat = format_.format,
      .imageColorSpace = format_.colorSpace,
      .imageExtent = extent_,
      .imageArrayLayers = 1,
      .imageUsage = VK_IMAGE_USAGE_TRANSFER_DST_BIT,
      .preTransform = capabilities.currentTransform,
      .compositeAlpha = canBeOpaque ? VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR : VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR,
      .presentMode = VK_PRESENT_MODE_FIFO_KHR,
      .clipped = VK_TRUE};
  {
    const std::shared_lock lock(loaderMutex());
    NGPU_TRY(driver_.create(vkCreateSwapchainKHR, "vkCreateSwapchainKHR", info, handle_));
  }

  uint32_t count = 0;
  NGPU_TRY(driver_.check(vkGetSwapchainImagesKHR(driver_.device, handle_, &count, nullptr), "vkGetSwapchainImagesKHR"));
  std::vector<VkImage> handles(count);
  NGPU_TRY(driver_.check(vkGetSwapchainImagesKHR(driver_.device, handle_, &count, handles.data()),
                         "vkGetSwapchainImagesKHR"));
  const VkSemaphoreCreateInfo semaphore{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO};
  for (VkImage handle : handles) {
    images_.push_back({handle});
    NGPU_TRY(NGPU_VK_CREATE(driver_, vkCreateSemaphore, semaphore, images_.back().drawn));
  }
  isStale_ = false;
  return {};
}

bool Swapchain::noteStale(VkResult result) {
  const bool isStale = result == VK_ERROR_OUT_OF_DATE_KHR || result == VK_SUBOPTIMAL_KHR;
  isStale_ |= isStale;
  return isStale;
}

Status Swapchain::present(Texture& texture, const WindowArea& area) {
  // Not every driver reports a new size by itself.
  VkSurfaceCapabilitiesKHR capabilities{};
  NGPU_TRY(driver_.check(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(driver_.adapter.handle, surface_, &capabilities),
                         "vkGetPhysicalDeviceSurfaceCapabilitiesKHR"));
  const auto [width, height] = capabilities.currentExtent;
  if (width == 0 || height == 0 || width == UINT32_MAX) return cannotPresent("the window has no size");
  if (isStale_ || width != extent_.width || height != extent_.height) NGPU_TRY(createImages(capabilities));

  uint32_t index = 0;
  VkResult result =
      vkAcquireNextImageKHR(driver_.device, handle_, kAcquireTimeoutNs, VK_NULL_HANDLE, acquired_, &index);
  if (result == VK_TIMEOUT || result == VK_NOT_READY) return {};
  if (!noteStale(result)) NGPU_TRY(driver_.check(result, "vkAcquireNextImageKHR"));
  if (result == VK_ERROR_OUT_OF_DATE_KHR) return {};
  NGPU_TRY(driver_.check(vkWaitForFences(driver_.device, 1, &acquired_, VK_TRUE, UINT64_MAX), "vkWaitForFences"));
  NGPU_TRY(driver_.check(vkResetFences(driver_.device, 1, &acquired_), "vkResetFences"));

  // What is tracked of the resources is of no use after a recording that failed.
  if (Status status = submitBlit(texture, images_[index], area); !status.ok()) return driver_.lose(status.message());
  const VkPresentInfoKHR info{.sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
                              .waitSemaphoreCount = 1,
                              .pWaitSemaphores = &images_[index].drawn,
                              .swapchainCount = 1,
                              .pSwapchains = &handle_,
                              .pImageIndices = &index};
  result = vkQueuePresentKHR(driver_.queue, &info);
  return noteStale(result) ? Status() : driver_.check(result, "vkQueuePresentKHR");
}

void Swapchain::recordBarrier(VkImage image, VkImageLayout from, VkImageLayout to) const {
  const VkImageMemoryBarrier2 barrier{.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2,
                                      .srcStageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
                                      .srcAccessMask = VK_ACCESS_2_MEMORY_WRITE_BIT,
                                      .dstStageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
                                      .dstAccessMask = VK_ACCESS_2_MEMORY_READ_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT,
                                      .oldLayout = from,
                                      .newLayout = to,
                                      .image = image,
                                      .subresourceRange = kWholeImage};
  const VkDependencyInfo dependency{
      .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .imageMemoryBarrierCount = 1, .pImageMemoryBarriers = &barrier};
  driver_.vk.vkCmdPipelineBarrier2(context_.queue.commands(), &dependency);
}

Status Swapchain::submitBlit(Texture& texture, const Image& image, const WindowArea& area) {
  constexpr VkImageLayout kTarget = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;
  NGPU_TRY(context_.record());
  NGPU_TRY(texture.prepare({}, VK_IMAGE_ASPECT_COLOR_BIT));
  context_.barriers.use(texture, {}, kTransferSource);
  context_.barriers.flush();
  recordBarrier(image.handle, VK_IMAGE_LAYOUT_UNDEFINED, kTarget);

  const Extent3D size = texture.descriptor().size;
  const VkOffset3D start = clampedTo(extent_, area.x, area.y, 0);
  const VkOffset3D end = clampedTo(extent_, uint64_t{area.x} + area.width, uint64_t{area.y} + area.height, 1);
  const VkExtent2D covered{static_cast<uint32_t>(end.x - start.x), static_cast<uint32_t>(end.y - start.y)};
  if (covered.width < extent_.width || covered.height < extent_.height) {
    const VkClearColorValue black{.float32 = {0, 0, 0, 1}};
    driver_.vk.vkCmdClearColorImage(context_.queue.commands(), image.handle, kTarget, &black, 1, &kWholeImage);
    recordBarrier(image.handle, kTarget, kTarget);
  }
  if (covered.width > 0 && covered.height > 0) {
    const VkOffset3D corner{static_cast<int32_t>(size.width), static_cast<int32_t>(size.height), 1};
    const VkImageBlit region{kFirstLevel, {{}, corner}, kFirstLevel, {start, end}};
    const bool scales = covered.width != size.width || covered.height != size.height;
    vkCmdBlitImage(context_.queue.commands(), texture.handle(), kTransferSource.layout, image.handle, kTarget, 1,
                   &region, scales ? VK_FILTER_LINEAR : VK_FILTER_NEAREST);
  }
  recordBarrier(image.handle, kTarget, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
  NGPU_TRY(context_.submit());

  // Presenting cannot wait for a timeline semaphore. A signal comes after all that was submitted before it.
  const VkSemaphoreSubmitInfo signal{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO,
                                     .semaphore = image.drawn,
                                     .stageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
  const VkSubmitInfo2 info{
      .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2, .signalSemaphoreInfoCount = 1, .pSignalSemaphoreInfos = &signal};
  return driver_.check(driver_.vk.vkQueueSubmit2(driver_.queue, 1, &info, VK_NULL_HANDLE), "vkQueueSubmit2");
}

}  // namespace ngpu::vulkan
