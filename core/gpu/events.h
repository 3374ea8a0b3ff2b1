// What the core tells JS: answers to requests, and news. js/api/channel.js receives them.
#pragma once

#include <atomic>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "loop/mailbox.h"
#include "model/enums.h"
#include "vulkan/device.h"

namespace ngpu::wgsl {
class Module;
}

namespace ngpu::gpu {

struct Adapter;

namespace event {

struct Done {};
// The request failed, and its promise rejects.
struct Refused {
  ErrorKind kind;
  std::string message;
};
// A GPUError: what a scope caught or, as news, what none did.
struct Error {
  ErrorKind kind;
  std::string message;
};
struct Warning {
  std::string message;
};
// Stands for the answer to every request of the device that has none yet.
struct Lost {
  DeviceLostReason reason;
  std::string message;
};
// This many batches, of those for which DeviceTimeline::execute() gave true, have brought all their news.
struct Idle {
  uint64_t batches;
};
struct Mapped {
  vulkan::Mapping memory;
  uint64_t size;  // Of the buffer.
};
struct Messages {
  std::shared_ptr<const wgsl::Module> module;
};
struct Adapters {
  std::vector<std::shared_ptr<Adapter>> adapters;
  std::string warning;  // As policy::Choice has it.
  std::vector<std::string> passedOver;
  // The PCI vendor and device id, in the high and low half, of each device that a driver reports, unless masked.
  std::vector<uint32_t> pciIds;
};

}  // namespace event

using Payload = std::variant<event::Done, event::Refused, event::Error, event::Warning, event::Lost, event::Idle,
                             event::Mapped, event::Messages, event::Adapters>;

struct Event {
  uint32_t target;
  uint32_t request;  // 0 for news.
  Payload payload;
};

// What all the GPU objects of one JS thread share with it.
struct EventSink {
  loop::Mailbox<Event> mailbox;
  // What collecting the JS objects would free, so that the collector can weigh it.
  std::atomic<int64_t> heldBytes = 0;
};

}  // namespace ngpu::gpu
