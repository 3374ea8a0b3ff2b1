// Starts a GPU process for a session, and attends to it on threads of its own until one of the two ends. The process
// is then killed and waited for.
#pragma once

#include <memory>

#include "remote/session.h"

namespace ngpu::remote {

// Returns at once. A process that cannot be started ends the session.
void startProcess(platform::Launch launch, std::shared_ptr<platform::SharedMemory> ring,
                  const std::shared_ptr<Session>& session);

}  // namespace ngpu::remote
