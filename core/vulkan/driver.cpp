#include "vulkan/driver.h"

#include <algorithm>
#include <thread>

#include "vulkan/memory/range_allocator.h"

namespace ngpu::vulkan {
namespace {

struct ResultInfo {
  VkResult result;
  const char* name;
  ErrorKind kind;
};

#define NGPU_RESULT(result, kind) \
  { result, #result, ErrorKind::kind }
constexpr ResultInfo kResults[] = {
    NGPU_RESULT(VK_ERROR_DEVICE_LOST, DeviceLost),           NGPU_RESULT(VK_ERROR_OUT_OF_HOST_MEMORY, OutOfMemory),
    NGPU_RESULT(VK_ERROR_OUT_OF_DEVICE_MEMORY, OutOfMemory), NGPU_RESULT(VK_ERROR_OUT_OF_POOL_MEMORY, OutOfMemory),
    NGPU_RESULT(VK_ERROR_FRAGMENTED_POOL, OutOfMemory),      NGPU_RESULT(VK_ERROR_FRAGMENTATION, OutOfMemory),
    NGPU_RESULT(VK_ERROR_MEMORY_MAP_FAILED, OutOfMemory),    NGPU_RESULT(VK_ERROR_TOO_MANY_OBJECTS, OutOfMemory),
    NGPU_RESULT(VK_ERROR_INITIALIZATION_FAILED, Internal),   NGPU_RESULT(VK_ERROR_EXTENSION_NOT_PRESENT, Internal),
    NGPU_RESULT(VK_ERROR_FEATURE_NOT_PRESENT, Internal),     NGPU_RESULT(VK_ERROR_UNKNOWN, Internal),
};
#undef NGPU_RESULT

const ResultInfo* infoOf(VkResult result) {
  for (const ResultInfo& info : kResults) {
    if (info.result == result) return &info;
  }
  return nullptr;
}

void raiseTo(std::atomic<Serial>& known, Serial serial) {
  Serial before = known.load();
  while (before < serial && !known.compare_exchange_weak(before, serial)) {
  }
}

}  // namespace

std::shared_mutex& loaderMutex() {
  static auto& mutex = *new std::shared_mutex;  // Never destroyed: a thread may use it while the process exits.
  return mutex;
}

std::string resultName(VkResult result) {
  const ResultInfo* info = infoOf(result);
  return info ? info->name : fmt::format("VkResult {}", static_cast<int>(result));
}

Driver::Driver(std::shared_ptr<const Loader> loader, const Adapter& adapter)
    : adapter(adapter), loader_(std::move(loader)) {}

Driver::~Driver() {
  if (!device) return;
  for (VkPipeline pipeline : pipelines_) destroy(VK_OBJECT_TYPE_PIPELINE, pipeline);
  if (timeline) vk.vkDestroySemaphore(device, timeline, nullptr);
  const std::unique_lock lock(loaderMutex());
  vk.vkDestroyDevice(device, nullptr);
}

Status Driver::start(const DeviceOptions& options) {
  const std::shared_lock lock(loaderMutex());
#define NGPU_FROM_INSTANCE(name, effect) \
  vk.name = reinterpret_cast<PFN_##name>(loader_->vk.vkGetInstanceProcAddr(loader_->instance, #name));
  NGPU_DEVICE_FUNCTIONS_OF_INSTANCE(NGPU_FROM_INSTANCE)
  if (!loader_->hasDebugUtils) {
    vk.vkCmdBeginDebugUtilsLabelEXT = vk.vkCmdInsertDebugUtilsLabelEXT = nullptr;
    vk.vkCmdEndDebugUtilsLabelEXT = nullptr;
    vk.vkSetDebugUtilsObjectNameEXT = nullptr;
  }
  if (switches.intercept) {
    NGPU_DEVICE_FUNCTIONS(NGPU_FROM_INSTANCE)
    intercept(vk);
  }
#undef NGPU_FROM_INSTANCE

  VulkanFeatures enabled = featuresToEnable(adapter, options.features);
  robustBuffers = enabled.robustness2.robustBufferAccess2 && !switches.noRobustness2;
  robustImages = enabled.robustness2.robustImageAccess2 && !switches.noRobustness2;
  const bool robustness2 = robustBuffers || robustImages;
  usesDescriptorBuffer = options.workarounds.has(Workaround::DescriptorsInBuffers) &&
                         adapter.features.descriptorBuffer.descriptorBuffer &&
                         adapter.descriptorBuffer.descriptorBufferOffsetAlignment <= RangeAllocator::kGranule;
  pushesBufferAddresses = usesDescriptorBuffer && options.workarounds.has(Workaround::AddressStorageBuffers) &&
                          adapter.limits.maxPushConstantsSize >= kBufferAddressOffset + 8 * kMaxBufferAddresses;
  enabled.descriptorBuffer.descriptorBuffer = usesDescriptorBuffer;
  enabled.v12.bufferDeviceAddress = hasAddresses = usesDescriptorBuffer || options.hasHiddenBuffers;
  enabled.base.features.vertexPipelineStoresAndAtomics = storesInVertexStage =
      options.hasHiddenBuffers && adapter.features.base.features.vertexPipelineStoresAndAtomics;
  enabled.link(robustness2, usesDescriptorBuffer);
  std::vector<const char*> extensions;
  if (robustness2) extensions.push_back(VK_EXT_ROBUSTNESS_2_EXTENSION_NAME);
  if (usesDescriptorBuffer) extensions.push_back(VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME);
  if (enabled.portability) extensions.push_back(VK_KHR_PORTABILITY_SUBSET_EXTENSION_NAME);
  hasSwapchains = loader_->hasSurfaces && adapter.hasSwapchains;
  if (hasSwapchains) extensions.push_back(VK_KHR_SWAPCHAIN_EXTENSION_NAME);
  const float priority = 0.5F;
  const VkDeviceQueueCreateInfo queueInfo{.sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                          .queueFamilyIndex = adapter.queueFamily,
                                          .queueCount = 1,
                                          .pQueuePriorities = &priority};
  const VkDeviceCreateInfo info{.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                .pNext = &enabled.base,
                                .queueCreateInfoCount = 1,
                                .pQueueCreateInfos = &queueInfo,
                                .enabledExtensionCount = static_cast<uint32_t>(extensions.size()),
                                .ppEnabledExtensionNames = extensions.data()};
  VkDevice created = nullptr;
  NGPU_TRY(check(vk.vkCreateDevice(adapter.handle, &info, nullptr, &created), "vkCreateDevice"));
  device = created;
  if (!switches.intercept) {
#define NGPU_FROM_DEVICE(name, effect) \
  vk.name = reinterpret_cast<PFN_##name>(loader_->vk.vkGetDeviceProcAddr(device, #name));
    NGPU_DEVICE_FUNCTIONS(NGPU_FROM_DEVICE)
#undef NGPU_FROM_DEVICE
  }
  vk.vkGetDeviceQueue(device, adapter.queueFamily, 0, &queue);

  const VkSemaphoreTypeCreateInfo type{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
                                       .semaphoreType = VK_SEMAPHORE_TYPE_TIMELINE};
  const VkSemaphoreCreateInfo semaphoreInfo{VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &type};
  return NGPU_VK_CREATE(*this, vkCreateSemaphore, semaphoreInfo, timeline);
}

Status Driver::failure(VkResult result, const char* call) {
  const ResultInfo* info = infoOf(result);
  const ErrorKind kind = info ? info->kind : ErrorKind::Internal;
  const std::string message = fmt::format("The driver failed {} with {}.", call, resultName(result));
  return kind == ErrorKind::DeviceLost ? lose(message) : fail(kind, "{}", message);
}

Status Driver::lose(std::string_view cause) {
  const std::lock_guard lock(mutex_);
  if (!isLost()) lossCause_ = cause;
  lost_.store(true, std::memory_order_release);
  return fail(ErrorKind::DeviceLost, "{}", lossCause_);
}

// When the GPU is reset, some drivers release all waiters by raising the timeline as far as it goes.
Result<Serial> Driver::readTimeline() {
  uint64_t value = 0;
  if (Status status = NGPU_VK(*this, vkGetSemaphoreCounterValue, timeline, &value); !status.ok()) {
    return lose(status.message());
  }
  if (value > lastSignalled)
    return lose("The GPU was reset: the driver reports work as done that was never submitted.");
  return value;
}

VkResult Driver::waitForTimeline(Serial serial, std::chrono::nanoseconds timeout) const {
  const VkSemaphoreWaitInfo info{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO,
                                 .semaphoreCount = 1,
                                 .pSemaphores = &timeline,
                                 .pValues = &serial};
  const bool forever = timeout == std::chrono::nanoseconds::max();
  return vk.vkWaitSemaphores(device, &info, forever ? UINT64_MAX : std::max<int64_t>(timeout.count(), 0));
}

// Both calls are needed: Mesa looks for a reset only in a wait, and other drivers show one only in the value.
Result<bool> Driver::wait(Serial serial, std::chrono::nanoseconds timeout) {
  NGPU_TRY(checkNotLost());
  if (serial <= lastWaitedFor_) return true;
  const VkResult result = waitForTimeline(serial, timeout);
  if (result == VK_TIMEOUT) return false;
  // A device whose progress cannot be learnt is of no more use.
  if (result != VK_SUCCESS) return lose(failure(result, "vkWaitSemaphores").message());
  NGPU_TRY(readTimeline().status());
  raiseTo(lastWaitedFor_, serial);
  raiseTo(progress->completed, serial);
  return true;
}

// Only success and loss say that the work is over. A driver may also lack the memory to wait, for a while or for good.
void Driver::waitUntilIdle() const {
  constexpr int kMaxTries = 1000;
  for (int tries = 0; tries < kMaxTries; tries++) {
    const VkResult result = vk.vkQueueWaitIdle(queue);
    if (result != VK_ERROR_OUT_OF_HOST_MEMORY && result != VK_ERROR_OUT_OF_DEVICE_MEMORY) return;
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
}

Status Driver::updateCompleted() {
  const Serial submitted = progress->submitted;
  if (progress->completed == submitted) return {};
  Serial value = 0;
  NGPU_TRY_ASSIGN(value, readTimeline());
  raiseTo(progress->completed, std::min(value, submitted));
  return {};
}

void Driver::destroy(VkObjectType type, void* handle) {
  if (type == VK_OBJECT_TYPE_SAMPLER) samplerCount--;
#define NGPU_DESTROY(TYPE, Name) \
  case VK_OBJECT_TYPE_##TYPE:    \
    return vk.vkDestroy##Name(device, static_cast<Vk##Name>(handle), nullptr)
  switch (type) {
    NGPU_DESTROY(BUFFER, Buffer);
    NGPU_DESTROY(COMMAND_POOL, CommandPool);
    NGPU_DESTROY(DESCRIPTOR_POOL, DescriptorPool);
    NGPU_DESTROY(DESCRIPTOR_SET_LAYOUT, DescriptorSetLayout);
    NGPU_DESTROY(IMAGE, Image);
    NGPU_DESTROY(IMAGE_VIEW, ImageView);
    NGPU_DESTROY(PIPELINE, Pipeline);
    NGPU_DESTROY(PIPELINE_LAYOUT, PipelineLayout);
    NGPU_DESTROY(QUERY_POOL, QueryPool);
    NGPU_DESTROY(SAMPLER, Sampler);
    NGPU_DESTROY(SHADER_MODULE, ShaderModule);
    default:
      return;
  }
#undef NGPU_DESTROY
}

void Driver::setName(VkObjectType type, void* handle, std::string_view name) const {
  if (!vk.vkSetDebugUtilsObjectNameEXT || !handle || name.empty() || isLost()) return;
  const std::string terminated(name);
  const VkDebugUtilsObjectNameInfoEXT info{.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                           .objectType = type,
                                           .objectHandle = reinterpret_cast<uint64_t>(handle),
                                           .pObjectName = terminated.c_str()};
  const std::shared_lock lock(loaderMutex());
  vk.vkSetDebugUtilsObjectNameEXT(device, &info);  // An object that could not be named still works.
}

void Driver::addPipeline(VkPipeline pipeline) {
  const std::lock_guard lock(mutex_);
  pipelines_.insert(pipeline);
}

void Driver::removePipeline(VkPipeline pipeline) {
  const std::lock_guard lock(mutex_);
  pipelines_.erase(pipeline);
}

}  // namespace ngpu::vulkan
