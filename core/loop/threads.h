// The process's background threads. They are not libuv's pool, which a wait for the GPU must never occupy.
//
// Threads are detached, start when needed, and sleep without a timeout when idle. Nothing ever joins them, because one
// may be stuck for good behind a runaway shader.
#pragma once

#include <functional>

namespace ngpu::loop {

// Must not throw.
using Task = std::function<void()>;

// Runs the task, which may block, on a thread that is doing nothing else. Where the system has no more threads to
// give, it waits for one of ours.
void spawn(Task task);

// For tasks that keep a core busy: runs at most as many at once as there are cores.
void spawnBounded(Task task);

// Makes exit() safe once the calling thread ends or calls it. A driver's static destructors must not run under a thread
// that is still inside it, so exit() gives tasks a moment to finish, and skips the destructors if some do not.
void guardExit();

}  // namespace ngpu::loop
