#include "platform/threads.h"

#include <pthread.h>

namespace ngpu::platform {

bool startThread(void (*entry)(), size_t stackBytes) {
  const auto run = [](void* function) -> void* {
#if defined(__APPLE__)
    pthread_setname_np("navigator-gpu");
#elif defined(__linux__)
    pthread_setname_np(pthread_self(), "navigator-gpu");
#endif
    reinterpret_cast<void (*)()>(function)();
    return nullptr;
  };
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  pthread_attr_setstacksize(&attributes, stackBytes);
  pthread_t thread;
  const bool started = pthread_create(&thread, &attributes, run, reinterpret_cast<void*>(entry)) == 0;
  pthread_attr_destroy(&attributes);
  return started;
}

}  // namespace ngpu::platform
