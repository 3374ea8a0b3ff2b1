// The process's background threads. They are not libuv's pool, which a wait for the GPU must never occupy.
//
// Threads are detached, start when needed, and sleep without a timeout when idle. Nothing ever joins them, because one
// may be stuck for good behind a runaway shader.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>

namespace ngpu::loop {

// Must not throw.
using Task = std::function<void()>;

// Runs the task, which may block, on a thread that is doing nothing else. Where the system has no more threads to
// give, it waits for one of ours.
void spawn(Task task);

// For tasks that keep a core busy: runs at most as many at once as there are cores.
void spawnBounded(Task task);

// Whether any task is running or waiting to.
bool hasUnfinishedTasks();

// Makes exit() safe once the calling thread ends or calls it. A driver's static destructors must not run under a thread
// that is still inside it, so exit() lets tasks finish, and skips all exit handlers if some do not.
void guardExit();

// From then on, tasks should leave out whatever they have not begun.
bool isExiting();

// Where submitted work runs. A software driver runs it on threads of this process, which must not see exit handlers.
enum class WorkSite : uint8_t { Gpu, ThisProcess };
enum class WaitResult : uint8_t { Finished, TimedOut, Exiting };

// For a task that waits for submitted work, which may never end. `wait` sleeps in the driver for at most the time that
// it is given, and says whether the work has finished. Work on a real GPU is abandoned at exit, so that exit handlers
// run.
WaitResult waitForGpu(WorkSite site, std::chrono::nanoseconds timeout,
                      const std::function<bool(std::chrono::nanoseconds)>& wait);

}  // namespace ngpu::loop
