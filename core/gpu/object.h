// What every WebGPU object of a device has: a label, and whether it is valid.
//
// An object is made empty and invalid, and its init() validates and fills it. So every class has an invalid form, and
// nothing but usable() and the label may be asked of that. Objects belong to the device timeline, and hold their
// parents.
#pragma once

#include <string>

#include "base/ref.h"
#include "base/status.h"
#include "gpu/descriptors.h"
#include "vulkan/commands/command_list.h"

namespace ngpu::gpu {

namespace cmd = vulkan::cmd;

class Capabilities;
class Device;

enum class Validity : uint8_t {
  Valid,
  Invalid,
  // These two stand in for an object that the stream names and the device does not hold.
  Foreign,
  Spent,
};

class Object : public RefCounted {
 public:
  Object(Device& device, ObjectKind kind) : device_(device), kind_(kind) {}

  Device& device() const { return device_; }
  ObjectKind kind() const { return kind_; }
  const std::string& label() const { return label_; }
  void setLabel(std::string_view label) { label_ = label; }
  // Passes the label on to debuggers. Only for a valid object.
  virtual void publishLabel() {}

  bool isValid() const { return validity_ == Validity::Valid; }
  void setValidity(Validity validity) { validity_ = validity; }
  // The specification's "valid to use with".
  Status usable() const { return isValid() ? Status() : whyUnusable(); }
  // Whether a command buffer that uses this may be submitted now.
  virtual Status checkSubmittable() const { return {}; }

  // True unless this was also the last mark: lets a list of objects skip most repeats without a search.
  bool mark(uint64_t mark) { return std::exchange(mark_, mark) != mark; }

 private:
  [[gnu::cold]] Status whyUnusable() const;

  Validity validity_ = Validity::Invalid;
  Device& device_;
  const ObjectKind kind_;
  uint64_t mark_ = 0;
  std::string label_;
};

template <ObjectKind Kind, class Base = Object>
class ObjectOf : public Base {
 public:
  static constexpr ObjectKind kKind = Kind;
  explicit ObjectOf(Device& device) : Base(device, Kind) {}
};

// GPUBuffer "vertices", or GPUBuffer (unlabelled).
std::string describe(const Object& object);

}  // namespace ngpu::gpu

template <class T>
requires std::is_base_of_v<ngpu::gpu::Object, T>
struct fmt::formatter<T> {
  constexpr auto parse(fmt::format_parse_context& context) { return context.begin(); }
  auto format(const ngpu::gpu::Object& object, fmt::format_context& context) const {
    return fmt::format_to(context.out(), "{}", ngpu::gpu::describe(object));
  }
};
