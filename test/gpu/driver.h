// Drives the core as the addon does, on a loop of its own and without Node.
#pragma once

#include <uv.h>

#include <cstring>
#include <deque>

#include "gpu/timeline/device_timeline.h"
#include "policy/device_grant.h"

namespace ngpu::gpu {

// Writes words as js/api/stream.js does. A dictionary is its members in WebIDL's order.
class Words {
 public:
  template <class... Values>
  Words& add(Opcode opcode, Values... values) {
    words_.push_back(static_cast<uint32_t>(opcode));
    (put(values), ...);
    return *this;
  }
  operator std::span<const uint32_t>() const { return words_; }

 private:
  void put(int value) { words_.push_back(value); }
  void put(uint32_t value) { words_.push_back(value); }
  void put(uint64_t value) { words_.insert(words_.end(), {uint32_t(value), uint32_t(value >> 32)}); }
  void put(std::string_view text) {
    words_.push_back(text.size());
    const size_t start = words_.size();
    words_.resize(start + (text.size() + 3) / 4);
    if (!text.empty()) std::memcpy(&words_[start], text.data(), text.size());
  }

  std::vector<uint32_t> words_;
};

class Driver {
 public:
  explicit Driver(policy::Options options = {}) : host_(std::make_shared<Host>(std::move(options), eventSink_)) {
    uv_loop_init(&loop_);
    eventSink_->mailbox.open(&loop_, [this](protocol::Event& event) { events_.push_back(std::move(event)); });
    eventSink_->mailbox.holdLoop(true);
  }

  ~Driver() {
    if (device_) device_->abandon();
    eventSink_->mailbox.close([] {});
    uv_run(&loop_, UV_RUN_DEFAULT);
    uv_loop_close(&loop_);
  }

  // With every feature, and default limits. False when there is no adapter.
  bool openDevice() {
    host_->findAdapters({0, 1}, {});
    const event::Adapters found = await<event::Adapters>();
    if (found.adapters.empty()) return false;
    const protocol::AdapterDescription& adapter = found.adapters[0];
    const policy::Grant grant =
        policy::grantDevice(adapter.capabilities, adapter.defaultLevel, false, adapter.capabilities.features, {});
    device_ =
        std::static_pointer_cast<DeviceTimeline>(host_->openDevice({1, 1}, adapter.id, grant.features, grant.limits));
    await<event::Done>();
    return true;
  }

  DeviceTimeline& device() const { return *device_; }
  Host& host() const { return *host_; }
  void run(std::span<const uint32_t> words, bool atOnce = true) const {
    device_->execute({words, {}}, atOnce ? protocol::BatchCost::Small : protocol::BatchCost::Large);
  }

  // Skips events of other kinds.
  template <class Kind>
  Kind await() {
    for (;; events_.pop_front()) {
      while (events_.empty()) uv_run(&loop_, UV_RUN_ONCE);
      if (Kind* wanted = std::get_if<Kind>(&events_.front().payload)) {
        Kind taken = std::move(*wanted);
        events_.pop_front();
        return taken;
      }
    }
  }

  void dropEvents() {
    uv_run(&loop_, UV_RUN_NOWAIT);
    events_.clear();
  }

 private:
  uv_loop_t loop_{};
  const std::shared_ptr<EventSink> eventSink_ = std::make_shared<EventSink>();
  const std::shared_ptr<Host> host_;
  std::shared_ptr<DeviceTimeline> device_;
  std::deque<protocol::Event> events_;
};

}  // namespace ngpu::gpu
