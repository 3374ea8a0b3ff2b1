// Lets a test see, or replace, the calls that a device makes to one Vulkan function.
#pragma once

#include <functional>

#include "vulkan/context.h"
#include "vulkan/harness.h"
#include "vulkan/pipeline/bindings.h"

namespace ngpu::vulkan {

inline Driver& driverOf(const Gpu& gpu) { return *must(gpu->createBindGroupLayout({}))->context()->driver; }

template <auto kFunction>
class Spy;

// The handler is given the real function first. It is no longer called once the spy is gone.
template <class Return, class... Args, Return (VKAPI_PTR* DeviceFunctions::*kFunction)(Args...)>
class Spy<kFunction> {
 public:
  using Function = Return(VKAPI_PTR*)(Args...);

  Spy(const Gpu& gpu, std::function<Return(Function, Args...)> handler) {
    handler_ = std::move(handler);
    real_ = std::exchange(driverOf(gpu).vk.*kFunction, &call);
  }
  Spy(const Spy&) = delete;
  ~Spy() { handler_ = nullptr; }

 private:
  static VKAPI_ATTR Return VKAPI_CALL call(Args... args) {
    return handler_ ? handler_(real_, args...) : real_(args...);
  }

  static inline Function real_ = nullptr;
  static inline std::function<Return(Function, Args...)> handler_;
};

}  // namespace ngpu::vulkan
