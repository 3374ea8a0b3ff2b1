#include "loop/mailbox.h"

#include <uv.h>

namespace ngpu::loop {

struct Doorbell::State {
  uv_async_t async{};
  std::function<void()> onRing;
  std::function<void()> onClosed;

  uv_handle_t* handle() { return reinterpret_cast<uv_handle_t*>(&async); }
};

Doorbell::Doorbell() : state_(new State) {}
Doorbell::~Doorbell() = default;

Doorbell* Doorbell::open(uv_loop_t* loop, std::function<void()> onRing) {
  auto* doorbell = new Doorbell;
  State& state = *doorbell->state_;
  state.onRing = std::move(onRing);
  const auto rung = [](uv_async_t* async) { static_cast<Doorbell*>(async->data)->state_->onRing(); };
  if (uv_async_init(loop, &state.async, rung) != 0) {
    delete doorbell;
    return nullptr;
  }
  state.async.data = doorbell;
  doorbell->holdLoop(false);
  return doorbell;
}

void Doorbell::ring() { uv_async_send(&state_->async); }

void Doorbell::holdLoop(bool hold) { hold ? uv_ref(state_->handle()) : uv_unref(state_->handle()); }

void Doorbell::close(std::function<void()> onClosed) {
  state_->onClosed = std::move(onClosed);
  uv_close(state_->handle(), [](uv_handle_t* handle) {
    auto* doorbell = static_cast<Doorbell*>(handle->data);
    const std::function<void()> closed = std::move(doorbell->state_->onClosed);
    delete doorbell;
    closed();
  });
}

}  // namespace ngpu::loop
