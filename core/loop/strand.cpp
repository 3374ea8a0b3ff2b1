#include "loop/strand.h"

#include <utility>

#include "loop/interruption.h"

namespace ngpu::loop {

void Strand::post(Task task, size_t bytes) {
  {
    const std::lock_guard lock(mutex_);
    waiting_.push_back({std::move(task), bytes});
    backlog_ += bytes;
    if (std::exchange(taken_, true)) return;
  }
  startDraining();
}

void Strand::awaitBacklog(size_t bytes) {
  std::unique_lock lock(mutex_);
  Interruption::wait(progress_, lock, [&] { return backlog_ <= bytes || released_; });
}

Strand::Turn Strand::tryTurn() {
  const std::lock_guard lock(mutex_);
  return Turn(std::exchange(taken_, true) ? nullptr : this);
}

Strand::Turn Strand::awaitTurn() {
  std::unique_lock lock(mutex_);
  Interruption::wait(progress_, lock, [this] { return !taken_ || released_; });
  return Turn(std::exchange(taken_, true) ? nullptr : this);
}

void Strand::releaseWaiters() {
  const std::lock_guard lock(mutex_);
  released_ = true;
  progress_.notify_all();
}

bool Strand::awaitIdle(std::chrono::milliseconds timeout) {
  std::unique_lock lock(mutex_);
  return progress_.wait_for(lock, timeout, [this] { return !taken_; });
}

void Strand::endTurn() {
  std::unique_lock lock(mutex_);
  if (waiting_.empty()) {
    taken_ = false;
    progress_.notify_all();
    return;
  }
  lock.unlock();
  startDraining();
}

void Strand::startDraining() {
  spawn([self = shared_from_this()] { self->drain(); });
}

void Strand::drain() {
  std::unique_lock lock(mutex_);
  while (!waiting_.empty()) {
    Entry entry = std::move(waiting_.front());
    waiting_.pop_front();
    lock.unlock();
    entry.task();
    entry.task = nullptr;
    lock.lock();
    backlog_ -= entry.bytes;
    progress_.notify_all();
  }
  taken_ = false;
}

}  // namespace ngpu::loop
