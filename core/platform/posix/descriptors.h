// What the two ends of a child process's socket have in common.
#pragma once

#include <sys/socket.h>

#include <cerrno>

namespace ngpu::platform {

// As the child finds them.
inline constexpr int kSocketDescriptor = 3;
inline constexpr int kFirstMemoryDescriptor = 4;

template <class Call>
auto retryIfInterrupted(Call call) {
  for (;;) {
    const auto result = call();
    if (result >= 0 || errno != EINTR) return result;
  }
}

// A message of one byte, with room for one descriptor.
struct DescriptorMessage {
  DescriptorMessage() {
    header.msg_iov = &part;
    header.msg_iovlen = 1;
    header.msg_control = control;
    header.msg_controllen = sizeof(control);
  }
  DescriptorMessage(const DescriptorMessage&) = delete;

  char byte = 0;
  iovec part{&byte, 1};
  alignas(cmsghdr) char control[CMSG_SPACE(sizeof(int))] = {};
  msghdr header{};
};

}  // namespace ngpu::platform
