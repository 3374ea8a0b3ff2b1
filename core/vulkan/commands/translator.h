// Recorded commands into Vulkan's, at submit, when the state of every resource is known.
#pragma once

#include <span>

#include "vulkan/device.h"

namespace ngpu::vulkan {

// Needs a recording. After a failure the recording, and what is tracked of the resources, is of no use.
Status translate(Context& context, std::span<const CommandList* const> lists);

}  // namespace ngpu::vulkan
