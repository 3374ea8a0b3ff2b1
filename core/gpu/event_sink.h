// What all the GPU objects of one JS thread share with it.
#pragma once

#include <atomic>

#include "loop/mailbox.h"
#include "protocol/events.h"

namespace ngpu::gpu {

namespace event = protocol::event;
using protocol::Payload;

struct EventSink {
  virtual ~EventSink() = default;
  // The GPU process has no event loop, and sends them to its parent instead.
  virtual void post(protocol::Event event) { mailbox.post(std::move(event)); }
  virtual size_t undelivered() { return mailbox.undelivered(); }

  loop::Mailbox<protocol::Event> mailbox;
  // What collecting the JS objects would free, so that the collector can weigh it.
  std::atomic<int64_t> heldBytes = 0;
};

}  // namespace ngpu::gpu
