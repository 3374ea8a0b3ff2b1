// What the program's process and the GPU process say to each other. docs/protocol.md describes the transport.
//
// To add one, declare it and list it in Request or Message. wire.h carries and checks it from that alone.
#pragma once

#include <chrono>
#include <cstdint>
#include <cstring>
#include <string>
#include <variant>
#include <vector>

#include "platform/sandbox.h"
#include "protocol/services.h"
#include "remote/wire.h"

namespace ngpu::remote {

// The parent numbers the devices of one child from 1, and their events carry that number as their target. The target
// of a search for adapters is 0.
using DeviceId = uint32_t;
// A piece of shared memory, from 1. 0 is none.
using BlockId = uint32_t;

// From the parent. Some have data beside them.
namespace request {

// The first. Its data is policy::Options.
struct Start {
  bool sandbox;
};
struct AddBlock {
  BlockId block;
  uint64_t size;
  uint64_t token;
};
struct DropBlock {
  BlockId block;
};
struct FindAdapters {
  uint32_t number;
  policy::AdapterRequest wanted;
};
struct OpenDevice {
  protocol::Address address;
  uint32_t adapter;
  FeatureSet features;
  Limits limits;
};
// Its data is the words, and then the attachment.
struct Execute {
  DeviceId device;
  protocol::BatchCost cost;
  uint64_t wordCount;
};
struct Lose {
  DeviceId device;
};
// The last of a device.
struct Abandon {
  DeviceId device;
};
// Comes before a mapAsync(). The range is to be copied into the block, or else into message::Mapped.
struct ExpectMapping {
  protocol::Address address;
  uint64_t offset;
  uint64_t size;
  BlockId block;
};
// Its data is the bytes.
struct WriteMapping {
  protocol::Address address;
  uint64_t offset;
};
struct ReleaseMapping {
  protocol::Address address;
};

// Each of these gets one message::Reply.
struct GetMemoryUsage {
  DeviceId device;
};
// Its data is the texels, in a block, and is overwritten.
struct ReadTexture {
  DeviceId device;
  uint32_t texture;
};
struct GetCompileCounts {};

}  // namespace request

using Request =
    std::variant<request::Start, request::AddBlock, request::DropBlock, request::FindAdapters, request::OpenDevice,
                 request::Execute, request::Lose, request::Abandon, request::ExpectMapping, request::WriteMapping,
                 request::ReleaseMapping, request::GetMemoryUsage, request::ReadTexture, request::GetCompileCounts>;

// From the child, beside protocol::Event.
namespace message {

// The first, sent once the sandbox is in place and before any driver is loaded.
struct Started {
  platform::SandboxGaps gaps;
};
// In place of event::Mapped.
struct Mapped {
  protocol::Address address;
  std::vector<uint8_t> bytes;
};
struct Reply {
  std::variant<protocol::event::Done, protocol::MemoryUsage, protocol::CompileCounts> value;
};
// Requests have been read, and the parent had asked to be told.
struct Progress {};
// Sent regularly while there is work, and once more when there is none.
struct Heartbeat {
  bool isBusy;
  uint64_t position;  // In the ring.
};
// The watchdog ran out, and the process is to be killed.
struct Overrun {
  bool inCompile;
};

}  // namespace message

using Message = std::variant<message::Started, protocol::Event, message::Mapped, message::Reply, message::Progress,
                             message::Heartbeat, message::Overrun>;

inline constexpr std::chrono::milliseconds kHeartbeatPeriod(250);
// A larger range goes through a block.
inline constexpr uint64_t kMaxInlineMapping = 64 << 10;
inline constexpr uint32_t kMaxMessageBytes = 64 << 20;

// A message on the socket: its length, and then itself.
inline std::vector<uint8_t> frameOf(const Message& message) {
  // Errors quote labels and source, which have no limit.
  constexpr size_t kMaxText = 4 << 20;
  std::vector<uint8_t> frame(sizeof(uint32_t));
  frame.reserve(128);
  Encoder(frame, kMaxText).put(message);
  const auto length = static_cast<uint32_t>(frame.size() - sizeof(uint32_t));
  std::memcpy(frame.data(), &length, sizeof(length));
  return frame;
}

}  // namespace ngpu::remote
