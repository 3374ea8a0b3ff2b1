// The GPU process: one gpu::Host that takes its calls from the parent, and sends its events there.
#pragma once

namespace ngpu::remote {

// Call it on the only thread of a process that RemoteHost started. The process ends when its parent does.
[[noreturn]] void serveParent();

}  // namespace ngpu::remote
