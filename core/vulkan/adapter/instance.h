// The Vulkan loader and the adapters behind it. An Instance never changes once open, so any thread may use it.
#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/status.h"
#include "model/adapter_properties.h"
#include "model/workarounds.h"

namespace ngpu::vulkan {

class Device;
struct Loader;

enum class Availability : uint8_t {
  Available,  // There are adapters, though each may have its `unusableBecause`.
  NoLoader,
  NoDriver,
  TooOld,             // The loader, or every adapter, is below Vulkan 1.3.
  NoValidationLayer,  // A test switch asks for it.
  Failed,             // For a reason that installing a driver would not mend.
};

struct DeviceOptions {
  FeatureSet features;  // Includes those that others imply.
  Limits limits = defaultLimits(FeatureLevel::Core);
  uint64_t timestampStepNs = 0;
  Workarounds workarounds;
  bool hasHiddenBuffers = false;  // Whether pipelines may have HiddenBuffers.
  // Compiles one of the backend's own shaders, when first needed, on the device's thread. The source has one compute
  // entry point, and each resource keeps its @binding number.
  std::function<Result<std::vector<uint32_t>>(std::string_view wgsl)> compileShader;
};

class Instance {
 public:
  // Blocks while drivers load. Never null. All callers share one available instance for as long as any holds it.
  // With the path of a driver's library, it opens that alone, and needs no Vulkan loader.
  static std::shared_ptr<const Instance> open(const std::string& driverPath = {});
  explicit Instance(std::shared_ptr<const Loader> loader);

  Availability availability() const;
  // What went wrong, as a clause, when not available.
  const std::string& problem() const;
  std::span<const AdapterProperties> adapters() const;

  // `adapter` is an index into adapters(). The device may outlive the instance.
  Result<std::unique_ptr<Device>> createDevice(size_t adapter, DeviceOptions options) const;

 private:
  std::shared_ptr<const Loader> loader_;
};

}  // namespace ngpu::vulkan
