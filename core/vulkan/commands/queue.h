// Submissions, and what must wait for them.
//
// One submission is always open: commands are recorded into it, and its serial is pending(). A handle, a range of
// memory or a descriptor set that is let go waits with the last submission that used it.
//
// Invariant: within a submission's garbage, handles are destroyed in the order given, and before any memory is freed.
// Once the device is lost nothing is freed until the destructor, since a driver may block while a shader runs away.
#pragma once

#include <deque>
#include <vector>

#include "vulkan/memory/memory.h"

namespace ngpu::vulkan {

class Queue {
 public:
  Queue(Driver& driver, MemoryAllocator& memory);
  Queue(const Queue&) = delete;
  Queue& operator=(const Queue&) = delete;
  // Waits for the GPU.
  ~Queue();

  Serial pending() const { return pending_; }
  bool isDone(Serial serial) const { return serial <= driver_.progress->completed.load(std::memory_order_acquire); }
  // The last submission that can have used anything.
  Serial latest() const { return isRecording() ? pending_ : pending_ - 1; }

  bool isRecording() const { return commands_ != nullptr; }
  Status beginRecording();
  VkCommandBuffer commands() const { return commands_; }
  // Ends the recording and sends it.
  Status submit();
  Status retire();

  void discard(Serial lastUse, VkObjectType type, void* handle);
  // `mapped` may be null.
  void discard(Serial lastUse, const Allocation& allocation, std::shared_ptr<MappedRange> mapped);
  // Gives a descriptor set back to its layout, which lives until then.
  void recycle(Serial lastUse, BindGroupLayout& layout, VkDescriptorSet set);
  // Lets go of those layouts at once. Only for a lost device.
  void forgetSets();

  // Counts memory that the open submission holds until it has completed.
  void hold(uint64_t bytes) { hold(submissions_.back(), bytes); }
  uint64_t bytesHeldByPending() const { return submissions_.back().bytesHeld; }

 private:
  struct Handle {
    VkObjectType type;
    void* handle;
  };
  struct Memory {
    Allocation allocation;
    std::shared_ptr<MappedRange> mapped;
  };
  struct Set {
    Owned<BindGroupLayout> layout;
    VkDescriptorSet set;
  };
  struct Submission {
    VkCommandPool pool = VK_NULL_HANDLE;
    VkCommandBuffer commands = nullptr;
    std::vector<Handle> handles;
    std::vector<Memory> memory;
    std::vector<Set> sets;
    uint64_t bytesHeld = 0;
  };

  // Null when there is no need to wait.
  Submission* holderFor(Serial lastUse);
  void hold(Submission& submission, uint64_t bytes);
  void free(Memory memory);
  void destroyHandles(Submission& submission);
  Status finish(Submission submission);

  Driver& driver_;
  MemoryAllocator& memory_;
  Serial pending_ = 1;
  VkCommandBuffer commands_ = nullptr;
  std::deque<Submission> submissions_;  // Those not yet retired, and last the open one.
  std::vector<Submission> spares_;
  std::vector<Memory> pinned_;
};

}  // namespace ngpu::vulkan
