// The open Vulkan instance and its adapters. instance.cpp fills it in.
#pragma once

#include <atomic>
#include <string>
#include <vector>

#include "vulkan/adapter/adapter.h"
#include "vulkan/adapter/instance.h"

namespace ngpu::vulkan {

// Shared by the Instances and devices that were made from it.
struct Loader {
  Loader() = default;
  Loader(const Loader&) = delete;
  Loader& operator=(const Loader&) = delete;
  ~Loader();

  Availability availability = Availability::Available;
  std::string problem;
  std::string driverPath;  // Empty for the system's loader.
  VkInstance instance = nullptr;
  VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
  bool hasDebugUtils = false;
  bool hasSurfaces = false;
  InstanceFunctions vk;
  mutable std::atomic<bool> isTakenByDevice = false;
  std::vector<Adapter> adapters;
  std::vector<AdapterProperties> properties;  // Of the same adapters.
};

}  // namespace ngpu::vulkan
