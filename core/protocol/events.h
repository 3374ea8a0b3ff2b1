// What the core tells JS: answers to requests, and notifications, which answer none. js/api/channel.js receives them.
//
// An event is plain data with no pointer in it. protocol/constants.h lists their names.
#pragma once

#include <cstdint>
#include <string>
#include <variant>
#include <vector>

#include "base/status.h"
#include "model/enums.h"
#include "policy/capabilities.h"
#include "policy/identity.h"
#include "protocol/constants.h"

namespace ngpu::protocol {

// Names an adapter to the GPU object that offered it.
struct AdapterId {
  uint32_t index = 0;
  uint64_t generation = 0;  // Adapters of an earlier one have expired.
};

struct AdapterDescription {
  AdapterId id;
  policy::Capabilities capabilities;
  FeatureLevel defaultLevel = FeatureLevel::Core;
  policy::Identity identity;  // In full, for a host that agrees to unmask it.
  policy::Identity maskedIdentity;
  AdapterType type = AdapterType::Other;
  uint32_t adapterIndex = 0;
  // These two are empty when identifiers are masked.
  std::string name;
  std::string driver;
  std::vector<std::string> faults;  // The symptom and the remedy of each.
};

struct CompilationMessage {
  CompilationMessageType type = CompilationMessageType::Error;
  std::string message;
  uint32_t lineNum = 0;
  uint32_t linePos = 0;
  uint32_t offset = 0;
  uint32_t length = 0;
};

// As Finding in js/index.d.ts, but that the kind may also be "notice", which is only a warning.
struct Finding {
  std::string kind;
  std::string place;  // Equal for findings that are about the same code.
  std::string message;
  std::string label;
  uint32_t line = 0;
  uint32_t column = 0;
  uint64_t count = 0;
};

namespace event {

struct Done {};
// The request failed, and its promise rejects.
struct Refused {
  ErrorKind kind;
  std::string message;
};
// A GPUError: what a scope caught or, as a notification, what none did.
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
// This many batches, of those for which DeviceService::execute() gave true, have posted all their notifications.
struct Idle {
  uint64_t batches;
};
// The mapping goes by the number of its request, until DeviceService::releaseMapping().
struct Mapped {};
struct Messages {
  std::vector<CompilationMessage> messages;
};
// What the shaders of one submission have reported.
struct Findings {
  std::vector<Finding> findings;
};
// A piece of work that was timed for the trace, in microseconds of the monotonic clock.
struct Span {
  std::string category;
  std::string name;
  double start = 0;
  double duration = 0;
};
struct Adapters {
  std::vector<AdapterDescription> adapters;
  // As policy::Choice has them.
  std::string warning;
  std::vector<std::string> passedOver;
  // The PCI vendor and device id, in the high and low half, of each GPU that a driver reports, unless masked.
  std::vector<uint32_t> pciIds;
};

}  // namespace event

using Payload = std::variant<NGPU_EVENT_TYPES>;

// Where an event goes: to a channel of JS, and there to whoever made the request.
struct Address {
  uint32_t target = 0;
  uint32_t request = 0;  // 0 for a notification.
};

struct Event {
  Address address;
  Payload payload;
};

}  // namespace ngpu::protocol
