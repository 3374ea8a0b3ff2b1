#include "gpu/object.h"

namespace ngpu::gpu {

std::string describe(const Object& object) {
  const char* name = kObjectKindNames[static_cast<size_t>(object.kind())];
  return object.label().empty() ? fmt::format("{} (unlabelled)", name) : fmt::format("{} \"{}\"", name, object.label());
}

Status Object::whyUnusable() const {
  switch (validity_) {
    case Validity::Foreign:
      return invalid("{} belongs to another device.", *this);
    case Validity::Spent:
      return invalid("{} has already been submitted, and can be used only once.", *this);
    default:
      return invalid("{} is invalid, because of an earlier error in making it.", *this);
  }
}

}  // namespace ngpu::gpu
