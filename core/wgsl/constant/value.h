// The values of const-expressions and override-expressions. They never change, and may share their parts.
#pragma once

#include <cstdint>
#include <string>

#include "wgsl/types/type.h"

namespace ngpu::wgsl {

// A boolean (0 or 1) or an integer is in `i`, within the range of its kind. A float is in `f`, finite and already
// rounded to its kind. All bits zero is zero of every kind.
union Lane {
  int64_t i;
  double f;
};

struct Value {
  const Type* type = nullptr;
  union {
    // Of a scalar, vector or matrix: type->lanes of them, column after column.
    const Lane* lanes = nullptr;
    // Of an array or structure: type->count of them, or null for the zero value.
    const Value* const* parts;
  };
};

// The bit pattern of a lane of a concrete kind. An f16 is in the low half.
uint32_t bitsOf(ScalarKind kind, Lane lane);
// The reverse. Unlike any lane of a Value, the result may be infinite or NaN.
Lane laneFromBits(ScalarKind kind, uint32_t bits);

// Rounds to the nearest value of a float kind. Gives infinity on overflow.
double roundTo(ScalarKind kind, double value);

// Whether the value lies within the range of the kind.
bool holdsInteger(ScalarKind kind, int64_t value);
bool holdsFloat(ScalarKind kind, double value);

std::string textOf(ScalarKind kind, Lane lane);
// Of a scalar, vector or matrix.
std::string textOf(const Value& value);

}  // namespace ngpu::wgsl
