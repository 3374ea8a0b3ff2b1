// Invariants of our own code. They are checked in every build, so keep them off the hottest paths.
//
// A failure throws and does not abort: the device timeline turns it into a lost device, and the process lives on.
#pragma once

namespace ngpu {

[[noreturn, gnu::cold]] void failAssertion(const char* condition, const char* function);

}  // namespace ngpu

#define NGPU_ASSERT(...) \
  (__builtin_expect(static_cast<bool>(__VA_ARGS__), 1) ? void() : ::ngpu::failAssertion(#__VA_ARGS__, __func__))
