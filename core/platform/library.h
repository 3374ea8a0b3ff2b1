// Shared libraries, opened at run time so that the addon links none. They are never closed.
#pragma once

#include <string>

namespace ngpu::platform {

class Library {
 public:
  // The system's Vulkan loader, from the places where only the system or the user can have put it.
  static Library vulkanLoader();
  // `path` is absolute, and in UTF-8.
  static Library open(const std::string& path);
  // The program that loaded the addon, whatever it is called.
  static Library host();

  explicit operator bool() const { return handle_ != nullptr; }
  // Why it did not open.
  const std::string& error() const { return error_; }

  // Null when there is no such symbol.
  template <class Function>
  Function find(const char* name) const {
    return reinterpret_cast<Function>(address(name));
  }

 private:
  using AnyFunction = void (*)();

  explicit Library(void* handle);
  AnyFunction address(const char* name) const;

  void* handle_;
  std::string error_;
};

}  // namespace ngpu::platform
