// What to install, in the words of the system that the addon was built for.
#pragma once

#include <string_view>

#include "platform/system.h"

namespace ngpu::policy {

struct DriverAdvice {
  std::string_view loaderName;
  std::string_view installLoader;
  std::string_view installDriver;
};

// By platform::System.
inline constexpr DriverAdvice kAdviceBySystem[] = {
    {"libvulkan.so.1",
     "Install it and a driver (on Debian and Ubuntu: apt-get install libvulkan1 mesa-vulkan-drivers).",
     "Install your GPU's Vulkan driver, or a software one (on Debian and Ubuntu: apt-get install "
     "mesa-vulkan-drivers)."},
    {"vulkan-1.dll", "It comes with your GPU's driver: install the latest from AMD, Intel or NVIDIA.",
     "Install the latest driver for your GPU from AMD, Intel or NVIDIA. With no GPU, install Mesa's lavapipe for "
     "Windows."},
    {"libvulkan.1.dylib", "Install it and MoltenVK (brew install vulkan-loader molten-vk).",
     "Install MoltenVK 1.3 or later (brew install molten-vk)."},
};

inline constexpr DriverAdvice kAdvice = kAdviceBySystem[static_cast<size_t>(platform::kSystem)];

}  // namespace ngpu::policy
