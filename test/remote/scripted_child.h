// A session with no process behind it: the test says what the child sends. The fuzzer uses it too.
#pragma once

#include <uv.h>

#include "remote/session.h"

namespace ngpu::remote {

namespace event = protocol::event;

// An event loop that collects events.
class Listener {
 public:
  Listener() {
    uv_loop_init(&loop_);
    sink->mailbox.open(&loop_, [this](protocol::Event& event) { events_.push_back(std::move(event)); });
    sink->mailbox.holdLoop(true);
  }
  ~Listener() {
    sink->mailbox.close([] {});
    uv_run(&loop_, UV_RUN_DEFAULT);
    uv_loop_close(&loop_);
  }

  std::vector<protocol::Event> takeEvents() {
    uv_run(&loop_, UV_RUN_NOWAIT);
    return std::exchange(events_, {});
  }
  std::vector<protocol::Event> awaitEvents() {
    while (events_.empty()) uv_run(&loop_, UV_RUN_ONCE);
    return takeEvents();
  }

  const std::shared_ptr<gpu::EventSink> sink = std::make_shared<gpu::EventSink>();

 private:
  uv_loop_t loop_{};
  std::vector<protocol::Event> events_;
};

// It has one search under way, and one device with two batches and two maps that are unanswered.
struct ScriptedChild : Listener {
  static constexpr uint32_t kSearchTarget = 70;
  static constexpr uint32_t kDeviceTarget = 71;
  static constexpr DeviceId kDevice = 1;
  static constexpr uint32_t kSmallMap = 2;
  static constexpr uint32_t kLargeMap = 3;
  static constexpr uint64_t kLargeSize = 2 * kMaxInlineMapping;

  ScriptedChild() {
    session.findAdapters({kSearchTarget, 1}, {});
    session.openDevice({kDeviceTarget, 1}, {}, {}, defaultLimits(FeatureLevel::Core));
    const uint32_t words[] = {0};
    for (int i = 0; i < 2; i++) session.execute(kDevice, {words, {}}, protocol::BatchCost::Small);
    session.expectMapping(kDevice, kSmallMap, 8, 4);
    session.expectMapping(kDevice, kLargeMap, 0, kLargeSize);
  }

  void say(const Message& message) { session.receive(frameOf(message)); }
  RingState& ringState() const { return reinterpret_cast<RingMemory*>(ring->bytes().data())->state; }

  // What an honest child might send.
  static std::vector<Message> honestMessages() {
    const protocol::AdapterDescription adapter{
        .capabilities = {{FeatureName::ShaderF16}, defaultLimits(FeatureLevel::Core)}, .name = "a", .faults = {"b"}};
    return {message::Started{},
            protocol::Event{{0, 1}, event::Adapters{{adapter}, "warning", {"passed over"}, {1}}},
            protocol::Event{{kDevice, 1}, event::Done{}},
            protocol::Event{{kDevice, 0}, event::Error{ErrorKind::Validation, "error"}},
            protocol::Event{{kDevice, 4}, event::Messages{{{CompilationMessageType::Info, "note", 1, 2, 3, 4}}}},
            message::Mapped{{kDevice, kSmallMap}, {1, 2, 3, 4}},
            message::Mapped{{kDevice, kLargeMap}},
            message::Progress{},
            message::Heartbeat{true, 0},
            protocol::Event{{kDevice, 0}, event::Idle{2}}};
  }

  // Whatever was received, this must hold once the session has ended. Gives what does not.
  const char* endAndCheck() {
    session.end("The end.");
    int losses = 0, searchAnswers = 0;
    for (const protocol::Event& event : takeEvents()) {
      if (event.address.target == kSearchTarget) {
        searchAnswers += event.address.request != 0;
        continue;
      }
      if (event.address.target != kDeviceTarget) return "an event went to another's target";
      if (losses > 0) return "an event came after the loss";
      if (const auto* loss = std::get_if<event::Lost>(&event.payload)) {
        losses++;
        if (loss->reason != DeviceLostReason::Unknown) return "the child chose the reason of a loss";
      }
      if (!std::holds_alternative<event::Mapped>(event.payload)) continue;
      const bool isSmall = event.address.request == kSmallMap;
      std::vector<uint8_t> bytes(isSmall ? 4 : kLargeSize);
      if (!session.readMapping(kDevice, event.address.request, isSmall ? 8 : 0, bytes)) return "a range is not there";
    }
    if (sink->heldBytes != 0) return "memory is still charged";
    return losses == 1 && searchAnswers == 1 ? nullptr : "a request has no answer, or two";
  }

  const std::shared_ptr<platform::SharedMemory> ring = platform::SharedMemory::create(sizeof(RingMemory));
  const std::shared_ptr<gpu::LossPolicy> losses = std::make_shared<gpu::LossPolicy>(std::nullopt);
  Session session{{}, true, ring, sink, losses};
};

}  // namespace ngpu::remote
