#include "vulkan/adapter/instance.h"

#include <algorithm>
#include <mutex>

#include "platform/library.h"
#include "vulkan/adapter/loader.h"
#include "vulkan/context.h"
#include "vulkan/debug/debug.h"

namespace ngpu::vulkan {
namespace {

constexpr const char* kValidationLayer = "VK_LAYER_KHRONOS_validation";

VKAPI_ATTR VkBool32 VKAPI_CALL onValidationMessage(VkDebugUtilsMessageSeverityFlagBitsEXT,
                                                   VkDebugUtilsMessageTypeFlagsEXT,
                                                   const VkDebugUtilsMessengerCallbackDataEXT* data, void*) {
  reportValidationMessage(data->pMessage);
  return VK_FALSE;
}

constexpr VkDebugUtilsMessengerCreateInfoEXT kMessenger{
    .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
    .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
    .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
    .pfnUserCallback = onValidationMessage,
};

VkResult createInstance(Loader& loader, bool validate) {
  const bool intercepts = debugSwitches().intercept;
  const PFN_vkGetInstanceProcAddr vkGetInstanceProcAddr = loader.vk.vkGetInstanceProcAddr;
  InstanceFunctions global{
      .vkCreateInstance = reinterpret_cast<PFN_vkCreateInstance>(vkGetInstanceProcAddr(nullptr, "vkCreateInstance"))};
  if (intercepts) intercept(global);

  const VkApplicationInfo application{
      .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .pEngineName = "navigator-gpu", .apiVersion = VK_API_VERSION_1_3};
  const VkValidationFeatureEnableEXT check = VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT;
  const VkValidationFeaturesEXT validation{.sType = VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT,
                                           .enabledValidationFeatureCount = 1,
                                           .pEnabledValidationFeatures = &check};
  const char* const extensions[] = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME, VK_EXT_VALIDATION_FEATURES_EXTENSION_NAME};
  VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                            .pNext = validate ? &validation : nullptr,
                            .pApplicationInfo = &application,
                            .enabledLayerCount = validate ? 1u : 0u,
                            .ppEnabledLayerNames = &kValidationLayer,
                            .enabledExtensionCount = validate ? 2u : 1u,
                            .ppEnabledExtensionNames = extensions};
  // Asking is quicker than listing the extensions first, which has the loader scan every driver once more.
  VkInstance instance = nullptr;
  VkResult result = global.vkCreateInstance(&info, nullptr, &instance);
  loader.hasDebugUtils = result == VK_SUCCESS;
  if (result == VK_ERROR_EXTENSION_NOT_PRESENT && !validate) {
    info.enabledExtensionCount = 0;
    result = global.vkCreateInstance(&info, nullptr, &instance);
  }
  if (result != VK_SUCCESS) return result;

  loader.instance = instance;
#define NGPU_LOAD(name, effect) loader.vk.name = reinterpret_cast<PFN_##name>(vkGetInstanceProcAddr(instance, #name));
  NGPU_INSTANCE_FUNCTIONS(NGPU_LOAD)
#undef NGPU_LOAD
  if (intercepts) intercept(loader.vk);
  if (!validate) return result;

  VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
  result = loader.vk.vkCreateDebugUtilsMessengerEXT(instance, &kMessenger, nullptr, &messenger);
  if (result == VK_SUCCESS) loader.messenger = messenger;
  return result;
}

VkResult listAdapters(Loader& loader) {
  uint32_t count = 0;
  VkResult result = loader.vk.vkEnumeratePhysicalDevices(loader.instance, &count, nullptr);
  if (result < 0) return result;
  std::vector<VkPhysicalDevice> handles(count);
  result = loader.vk.vkEnumeratePhysicalDevices(loader.instance, &count, handles.data());
  if (result < 0) return result;
  loader.adapters.resize(count);
  for (uint32_t i = 0; i < count; i++) {
    loader.adapters[i].handle = handles[i];
    loader.properties.push_back(describeAdapter(loader.vk, loader.adapters[i]));
    loader.properties.back().forcedFaults = debugSwitches().faults;
  }
  return VK_SUCCESS;
}

uint32_t versionOf(const Loader& loader) {
  const auto enumerate = reinterpret_cast<PFN_vkEnumerateInstanceVersion>(
      loader.vk.vkGetInstanceProcAddr(nullptr, "vkEnumerateInstanceVersion"));
  uint32_t version = VK_API_VERSION_1_0;
  if (enumerate) enumerate(&version);
  return version;
}

void load(Loader& loader, bool validate) {
  const auto unavailable = [&](Availability availability, std::string problem) {
    loader.availability = availability;
    loader.problem = std::move(problem);
  };
  loader.vk.vkGetInstanceProcAddr =
      platform::Library::vulkanLoader().find<PFN_vkGetInstanceProcAddr>("vkGetInstanceProcAddr");
  if (!loader.vk.vkGetInstanceProcAddr) {
    return unavailable(Availability::NoLoader, "the Vulkan loader, libvulkan.so.1, was not found");
  }
  if (const uint32_t version = versionOf(loader); version < VK_API_VERSION_1_3) {
    return unavailable(Availability::TooOld, fmt::format("the Vulkan loader has version 1.{}, and 1.3 is needed",
                                                         VK_API_VERSION_MINOR(version)));
  }
  VkResult result = createInstance(loader, validate);
  if (result == VK_SUCCESS) result = listAdapters(loader);
  if (result == VK_ERROR_LAYER_NOT_PRESENT && validate) {
    return unavailable(Availability::Failed,
                       "NAVIGATOR_GPU_DEBUG asks for the validation layer, which is not installed");
  }
  // These two are how the loader says that it has no driver, and that its drivers have no hardware.
  if (result != VK_SUCCESS && result != VK_ERROR_INCOMPATIBLE_DRIVER && result != VK_ERROR_INITIALIZATION_FAILED) {
    return unavailable(Availability::Failed, fmt::format("Vulkan did not start ({})", resultName(result)));
  }
  if (loader.adapters.empty()) return unavailable(Availability::NoDriver, "no Vulkan driver found a device");
  if (std::all_of(loader.adapters.begin(), loader.adapters.end(), [](const Adapter& one) { return one.isTooOld; })) {
    unavailable(Availability::TooOld, "every Vulkan driver is below version 1.3");
  }
}

struct Shared {
  std::mutex mutex;
  std::weak_ptr<const Loader> loaders[2];  // Without and with validation.
};

// Never destroyed: a thread may use it while the process exits.
Shared& processWide() {
  static Shared& shared = *new Shared;
  return shared;
}

// Workaround::InstancePerDevice. The first device gets the instance that is open.
std::shared_ptr<const Loader> loaderForDevice(const std::shared_ptr<const Loader>& open, size_t adapter) {
  if (!open->isTakenByDevice.exchange(true)) {
    return {open.get(), [open](const Loader*) { open->isTakenByDevice = false; }};
  }
  auto own = std::make_shared<Loader>();
  const std::lock_guard lock(processWide().mutex);
  load(*own, open->messenger != VK_NULL_HANDLE);
  const bool listsTheSame = adapter < own->properties.size() &&
                            own->properties[adapter].name == open->properties[adapter].name &&
                            own->properties[adapter].unusableBecause.empty();
  return listsTheSame ? own : open;
}

}  // namespace

Loader::~Loader() {
  if (messenger) vk.vkDestroyDebugUtilsMessengerEXT(instance, messenger, nullptr);
  if (instance) vk.vkDestroyInstance(instance, nullptr);
}

std::shared_ptr<const Instance> Instance::open() {
  Shared& shared = processWide();
  const bool validate = debugSwitches().validate;
  const std::lock_guard lock(shared.mutex);
  if (auto loader = shared.loaders[validate].lock()) return std::make_shared<Instance>(std::move(loader));
  auto loader = std::make_shared<Loader>();
  load(*loader, validate);
  if (loader->availability == Availability::Available) shared.loaders[validate] = loader;
  return std::make_shared<Instance>(std::move(loader));
}

Instance::Instance(std::shared_ptr<const Loader> loader) : loader_(std::move(loader)) {}

Availability Instance::availability() const { return loader_->availability; }
const std::string& Instance::problem() const { return loader_->problem; }
std::span<const AdapterProperties> Instance::adapters() const { return loader_->properties; }

Result<std::unique_ptr<Device>> Instance::createDevice(size_t adapter, DeviceOptions options) const {
  const std::shared_ptr<const Loader> loader =
      options.workarounds.has(Workaround::InstancePerDevice) ? loaderForDevice(loader_, adapter) : loader_;
  auto driver = std::make_shared<Driver>(loader, loader->adapters[adapter]);
  NGPU_TRY(driver->start(options));
  return std::make_unique<Device>(OwnedContext(new Context(std::move(driver), std::move(options))));
}

}  // namespace ngpu::vulkan
