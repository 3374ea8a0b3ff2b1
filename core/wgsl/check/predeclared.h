// What a name means when the module does not declare it.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "wgsl/types/type.h"

namespace ngpu::wgsl {

enum class Meaning : uint8_t {
  NotLookedUp,
  Nothing,
  Builtin,
  Access,
  AddressSpace,
  TexelFormat,
  // The rest are types and type generators.
  NumericType,
  NumericGenerator,
  Array,
  Atomic,
  Buffer,
  Pointer,
  Sampler,
  ComparisonSampler,
  Texture,
};

struct Predeclared {
  Meaning meaning = Meaning::NotLookedUp;
  // The enumerant, the id of a numeric type (with any scalar kind, for a generator), or a TextureKind.
  uint8_t code = 0;
  TextureDimension dimension = TextureDimension::D2;
  bool multisampled = false;

  bool isType() const { return meaning >= Meaning::NumericType; }
  const Type* numericType() const { return &kSharedTypes.byId[code]; }
};

// `hash` is hashOfName(name).
Predeclared findPredeclared(std::string_view name, uint32_t hash);

std::vector<std::string_view> predeclaredNames();

}  // namespace ngpu::wgsl
