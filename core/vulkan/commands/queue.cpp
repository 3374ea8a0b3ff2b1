#include "vulkan/commands/queue.h"

#include "vulkan/pipeline/bindings.h"

namespace ngpu::vulkan {
namespace {

constexpr size_t kMaxSpareSubmissions = 64;

}  // namespace

Queue::Queue(Driver& driver, MemoryAllocator& memory) : driver_(driver), memory_(memory), submissions_(1) {}

Queue::~Queue() {
  // A submit that failed may still have reached the GPU.
  if (latest() > 0) driver_.waitUntilIdle();
  const std::unique_lock compilesDone(driver_.compileGate);
  for (Submission& spare : spares_) submissions_.push_back(std::move(spare));
  for (Submission& submission : submissions_) {
    if (submission.pool) driver_.destroy(VK_OBJECT_TYPE_COMMAND_POOL, submission.pool);
  }
  for (Submission& submission : submissions_) destroyHandles(submission);
}

Status Queue::beginRecording() {
  Submission& open = submissions_.back();
  if (!open.pool && !spares_.empty()) {
    open.pool = spares_.back().pool;
    open.commands = spares_.back().commands;
    if (open.sets.empty()) open.sets.swap(spares_.back().sets);
    spares_.pop_back();
  }
  if (!open.pool) {
    const VkCommandPoolCreateInfo info{.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                       .flags = VK_COMMAND_POOL_CREATE_TRANSIENT_BIT,
                                       .queueFamilyIndex = driver_.adapter.queueFamily};
    NGPU_TRY(NGPU_VK_CREATE(driver_, vkCreateCommandPool, info, open.pool));
  }
  if (!open.commands) {
    const VkCommandBufferAllocateInfo info{
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandPool = open.pool, .commandBufferCount = 1};
    NGPU_TRY(NGPU_VK(driver_, vkAllocateCommandBuffers, &info, &open.commands));
  }
  const VkCommandBufferBeginInfo info{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO,
                                      .flags = VK_COMMAND_BUFFER_USAGE_ONE_TIME_SUBMIT_BIT};
  NGPU_TRY(driver_.check(driver_.vk.vkBeginCommandBuffer(open.commands, &info), "vkBeginCommandBuffer"));
  commands_ = open.commands;
  return {};
}

Status Queue::submit() {
  NGPU_TRY(driver_.check(driver_.vk.vkEndCommandBuffer(commands_), "vkEndCommandBuffer"));
  const VkCommandBufferSubmitInfo commands{.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_SUBMIT_INFO,
                                           .commandBuffer = commands_};
  const VkSemaphoreSubmitInfo signal{.sType = VK_STRUCTURE_TYPE_SEMAPHORE_SUBMIT_INFO,
                                     .semaphore = driver_.timeline,
                                     .value = pending_,
                                     .stageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT};
  const VkSubmitInfo2 info{.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO_2,
                           .commandBufferInfoCount = 1,
                           .pCommandBufferInfos = &commands,
                           .signalSemaphoreInfoCount = 1,
                           .pSignalSemaphoreInfos = &signal};
  driver_.lastSignalled = pending_;
  NGPU_TRY(driver_.check(driver_.vk.vkQueueSubmit2(driver_.queue, 1, &info, VK_NULL_HANDLE), "vkQueueSubmit2"));
  driver_.progress->submitted = pending_++;
  commands_ = nullptr;
  submissions_.emplace_back();
  return {};
}

Status Queue::retire() {
  NGPU_TRY(driver_.updateCompleted());
  while (submissions_.size() > 1 && isDone(pending_ - (submissions_.size() - 1))) {
    Submission done = std::move(submissions_.front());
    submissions_.pop_front();
    NGPU_TRY(finish(std::move(done)));
  }
  if (!pinned_.empty()) {
    for (Memory& memory : std::exchange(pinned_, {})) free(std::move(memory));
  }
  return {};
}

Status Queue::finish(Submission submission) {
  const bool keep = spares_.size() < kMaxSpareSubmissions;
  Status status = keep ? NGPU_VK(driver_, vkResetCommandPool, submission.pool, 0) : Status();
  if (!keep || !status.ok()) driver_.destroy(VK_OBJECT_TYPE_COMMAND_POOL, submission.pool);

  for (const Set& loan : submission.sets) loan.layout->giveBack(loan.set);
  submission.sets.clear();
  destroyHandles(submission);
  for (Memory& memory : submission.memory) free(std::move(memory));
  driver_.progress->inFlight.subtract(submission.bytesHeld);

  if (keep && status.ok())
    spares_.push_back({.pool = submission.pool, .commands = submission.commands, .sets = std::move(submission.sets)});
  return driver_.checkNotLost();
}

void Queue::destroyHandles(Submission& submission) {
  for (const Handle& handle : submission.handles) driver_.destroy(handle.type, handle.handle);
}

Queue::Submission* Queue::holderFor(Serial lastUse) {
  if (driver_.isLost()) return &submissions_.back();
  if (isDone(lastUse)) return nullptr;
  return &submissions_[submissions_.size() - 1 - (pending_ - lastUse)];
}

void Queue::hold(Submission& submission, uint64_t bytes) {
  submission.bytesHeld += bytes;
  driver_.progress->inFlight.add(bytes);
}

void Queue::free(Memory memory) {
  if (memory.mapped && memory.mapped->pins.load(std::memory_order_acquire) > 0)
    return pinned_.push_back(std::move(memory));
  memory_.free(memory.allocation);
}

void Queue::discard(Serial lastUse, VkObjectType type, void* handle) {
  if (!handle) return;
  Submission* holder = holderFor(lastUse);
  holder ? holder->handles.push_back({type, handle}) : driver_.destroy(type, handle);
}

void Queue::discard(Serial lastUse, const Allocation& allocation, std::shared_ptr<MappedRange> mapped) {
  if (!allocation.block) return;
  Submission* holder = holderFor(lastUse);
  if (!holder) return free({allocation, std::move(mapped)});
  holder->memory.push_back({allocation, std::move(mapped)});
  hold(*holder, allocation.size);
}

void Queue::recycle(Serial lastUse, BindGroupLayout& layout, VkDescriptorSet set) {
  if (driver_.isLost()) return;
  Submission* holder = holderFor(lastUse);
  holder ? holder->sets.push_back({share(layout), set}) : layout.giveBack(set);
}

void Queue::forgetSets() {
  for (Submission& submission : submissions_) submission.sets.clear();
}

}  // namespace ngpu::vulkan
