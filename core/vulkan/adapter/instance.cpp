#include "vulkan/adapter/instance.h"

#include <algorithm>
#include <map>
#include <mutex>

#include "platform/desktop/x11.h"
#include "platform/library.h"
#include "vulkan/adapter/loader.h"
#include "vulkan/context.h"
#include "vulkan/debug/debug.h"

namespace ngpu::vulkan {
namespace {

constexpr const char* kValidationLayer = "VK_LAYER_KHRONOS_validation";
constexpr const char* kXlibExtension = "VK_KHR_xlib_surface";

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

template <class Function>
Function globalFunction(const Loader& loader, const char* name) {
  return reinterpret_cast<Function>(loader.vk.vkGetInstanceProcAddr(nullptr, name));
}

void keepSupported(const Loader& loader, std::vector<const char*>& extensions) {
  const auto enumerate =
      globalFunction<PFN_vkEnumerateInstanceExtensionProperties>(loader, "vkEnumerateInstanceExtensionProperties");
  uint32_t count = 0;
  enumerate(nullptr, &count, nullptr);
  std::vector<VkExtensionProperties> supported(count);
  enumerate(nullptr, &count, supported.data());
  std::erase_if(extensions, [&](std::string_view name) { return !hasExtension(supported, name); });
}

VkResult createInstance(Loader& loader, bool validate) {
  const bool intercepts = debugSwitches().intercept;
  const PFN_vkGetInstanceProcAddr vkGetInstanceProcAddr = loader.vk.vkGetInstanceProcAddr;
  InstanceFunctions global{.vkCreateInstance = globalFunction<PFN_vkCreateInstance>(loader, "vkCreateInstance")};
  if (intercepts) intercept(global);

  const VkApplicationInfo application{
      .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO, .pEngineName = "navigator-gpu", .apiVersion = VK_API_VERSION_1_3};
  const VkValidationFeatureEnableEXT check = VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT;
  const VkValidationFeaturesEXT validation{.sType = VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT,
                                           .enabledValidationFeatureCount = 1,
                                           .pEnabledValidationFeatures = &check};
  // Without the second, the loader hides drivers that implement only a subset of Vulkan, such as MoltenVK.
  std::vector<const char*> extensions = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME,
                                         VK_KHR_PORTABILITY_ENUMERATION_EXTENSION_NAME};
  // A server with no display never has its drivers prepare for one.
  if (platform::hasX11Display()) extensions.insert(extensions.end(), {VK_KHR_SURFACE_EXTENSION_NAME, kXlibExtension});
  VkInstance instance = nullptr;
  const auto create = [&] {
    const auto has = [&](std::string_view name) { return std::count(extensions.begin(), extensions.end(), name) > 0; };
    loader.hasDebugUtils = has(VK_EXT_DEBUG_UTILS_EXTENSION_NAME);
    loader.hasSurfaces = has(kXlibExtension);
    std::vector<const char*> enabled = extensions;
    if (validate) enabled.push_back(VK_EXT_VALIDATION_FEATURES_EXTENSION_NAME);
    VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                              .pNext = validate ? &validation : nullptr,
                              .pApplicationInfo = &application,
                              .enabledLayerCount = validate ? 1u : 0u,
                              .ppEnabledLayerNames = &kValidationLayer,
                              .enabledExtensionCount = static_cast<uint32_t>(enabled.size()),
                              .ppEnabledExtensionNames = enabled.data()};
    if (has(VK_KHR_PORTABILITY_ENUMERATION_EXTENSION_NAME))
      info.flags = VK_INSTANCE_CREATE_ENUMERATE_PORTABILITY_BIT_KHR;
    return global.vkCreateInstance(&info, nullptr, &instance);
  };
  // Asking is quicker than listing the extensions first, which has the loader scan every driver once more. A bare
  // driver is not asked: it may take an extension that it lacks for a fault of the caller's.
  const bool isBareDriver = !loader.driverPath.empty();
  VkResult result = isBareDriver ? VK_ERROR_EXTENSION_NOT_PRESENT : create();
  if (result == VK_ERROR_EXTENSION_NOT_PRESENT) {
    keepSupported(loader, extensions);
    result = create();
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
    loader.properties.back().isEmbedded = !loader.driverPath.empty();
    loader.properties.back().forcedFaults = debugSwitches().faults;
  }
  return VK_SUCCESS;
}

uint32_t versionOf(const Loader& loader) {
  const auto enumerate = globalFunction<PFN_vkEnumerateInstanceVersion>(loader, "vkEnumerateInstanceVersion");
  uint32_t version = VK_API_VERSION_1_0;
  if (enumerate) enumerate(&version);
  return version;
}

void load(Loader& loader, bool validate) {
  const auto unavailable = [&](Availability availability, std::string problem) {
    loader.availability = availability;
    loader.problem = std::move(problem);
  };
  const platform::Library library =
      loader.driverPath.empty() ? platform::Library::vulkanLoader() : platform::Library::open(loader.driverPath);
  loader.vk.vkGetInstanceProcAddr = library.find<PFN_vkGetInstanceProcAddr>("vkGetInstanceProcAddr");
  if (!loader.vk.vkGetInstanceProcAddr) return unavailable(Availability::NoLoader, library.error());
  if (const uint32_t version = versionOf(loader); version < VK_API_VERSION_1_3) {
    return unavailable(Availability::TooOld, fmt::format("the Vulkan loader has version 1.{}, and 1.3 is needed",
                                                         VK_API_VERSION_MINOR(version)));
  }
  VkResult result = createInstance(loader, validate);
  if (result == VK_SUCCESS) result = listAdapters(loader);
  if (result == VK_ERROR_LAYER_NOT_PRESENT && validate) {
    return unavailable(Availability::NoValidationLayer,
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
  // By the path of the driver, and whether it validates.
  std::map<std::pair<std::string, bool>, std::weak_ptr<const Loader>> loaders;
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
  own->driverPath = open->driverPath;
  const std::lock_guard lock(processWide().mutex);
  load(*own, open->messenger != VK_NULL_HANDLE);
  const bool listsTheSame = adapter < own->properties.size() &&
                            own->properties[adapter].name == open->properties[adapter].name &&
                            own->properties[adapter].unusableBecause.empty();
  return listsTheSame ? own : open;
}

}  // namespace

Loader::~Loader() {
  const std::unique_lock lock(loaderMutex());
  if (messenger) vk.vkDestroyDebugUtilsMessengerEXT(instance, messenger, nullptr);
  if (instance) vk.vkDestroyInstance(instance, nullptr);
}

std::shared_ptr<const Instance> Instance::open(const std::string& driverPath) {
  Shared& shared = processWide();
  const bool validate = debugSwitches().validate && driverPath.empty();  // Only the loader can add a layer.
  const std::lock_guard lock(shared.mutex);
  if (auto loader = shared.loaders[{driverPath, validate}].lock()) return std::make_shared<Instance>(std::move(loader));
  auto loader = std::make_shared<Loader>();
  loader->driverPath = driverPath;
  load(*loader, validate);
  if (loader->availability == Availability::Available) shared.loaders[{driverPath, validate}] = loader;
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
