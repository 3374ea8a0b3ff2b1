// Carries messages from any thread to an event loop, in order, through a uv_async_t.
//
// It holds the loop open only while told to. Senders may outlive the loop: after close(), messages are dropped.
#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <vector>

struct uv_loop_s;

namespace ngpu::loop {

// The libuv half of a Mailbox. But for ring(), only the loop's thread may use it.
class Doorbell {
 public:
  // Null when libuv fails.
  static Doorbell* open(uv_loop_s* loop, std::function<void()> onRing);
  void ring();
  void holdLoop(bool hold);
  // Deletes this, a little later, and then calls back.
  void close(std::function<void()> onClosed);

 private:
  struct State;

  Doorbell();
  ~Doorbell();

  std::unique_ptr<State> state_;
};

template <class Message>
class Mailbox {
 public:
  // These three belong to the loop's thread, which keeps the mailbox alive until it has closed.
  bool open(uv_loop_s* loop, std::function<void(Message&)> receive) {
    doorbell_ = Doorbell::open(loop, [this, receive = std::move(receive)] {
      for (Message& message : take()) receive(message);
    });
    return doorbell_ != nullptr;
  }
  void holdLoop(bool hold) {
    if (doorbell_) doorbell_->holdLoop(hold);
  }
  void close(std::function<void()> onClosed) {
    {
      const std::lock_guard lock(mutex_);
      doorbell_->close(std::move(onClosed));
      doorbell_ = nullptr;
    }
    take();
  }

  void post(Message message) {
    const std::lock_guard lock(mutex_);
    if (!doorbell_) return;
    messages_.push_back(std::move(message));
    if (messages_.size() == 1) doorbell_->ring();
  }

  size_t undelivered() {
    const std::lock_guard lock(mutex_);
    return messages_.size();
  }

 private:
  std::vector<Message> take() {
    std::vector<Message> taken;
    const std::lock_guard lock(mutex_);
    taken.swap(messages_);
    return taken;
  }

  std::mutex mutex_;
  std::vector<Message> messages_;
  Doorbell* doorbell_ = nullptr;
};

}  // namespace ngpu::loop
