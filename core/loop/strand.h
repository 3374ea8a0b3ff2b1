// Runs tasks one at a time and in order, on whichever thread suits: the caller's when that is free, or a background
// one.
//
// Whatever only a strand's tasks touch needs no lock. A task is destroyed before the next one starts.
#pragma once

#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>

#include "loop/threads.h"

namespace ngpu::loop {

class Strand : public std::enable_shared_from_this<Strand> {
 public:
  // The right to act as the strand's current task, on the calling thread.
  class Turn {
   public:
    explicit Turn(Strand* strand) : strand_(strand) {}
    Turn(const Turn&) = delete;
    ~Turn() {
      if (strand_) strand_->endTurn();
    }
    explicit operator bool() const { return strand_ != nullptr; }

   private:
    Strand* strand_;
  };

  // `bytes` counts towards the backlog until the task has run. Never blocks.
  void post(Task task, size_t bytes = 0);
  // Blocks until the backlog is at most this.
  void awaitBacklog(size_t bytes);
  // A turn, if no task is running or waiting.
  Turn tryTurn();
  // Blocks until the tasks posted so far have run.
  Turn awaitTurn();
  // From now on awaitBacklog() does not block, and awaitTurn() is tryTurn(). For when a task may never end.
  void releaseWaiters();
  // False when the time is up first.
  bool awaitIdle(std::chrono::milliseconds timeout);

 private:
  struct Entry {
    Task task;
    size_t bytes;
  };

  void endTurn();
  void startDraining();
  void drain();

  std::mutex mutex_;
  std::condition_variable progress_;
  std::deque<Entry> waiting_;
  size_t backlog_ = 0;
  bool released_ = false;
  bool taken_ = false;  // Always so while tasks wait.
};

}  // namespace ngpu::loop
