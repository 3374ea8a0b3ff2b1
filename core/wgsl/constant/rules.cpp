#include "wgsl/constant/rules.h"

#include <algorithm>
#include <bit>

#include "wgsl/constant/folds.h"
#include "wgsl/problem.h"
#include "wgsl/types/type_table.h"

namespace ngpu::wgsl::rule {
namespace {

constexpr int64_t kLargestSubgroup = 128;

Span spanOf(const Operands& in, uint32_t operand) { return in.expr.operand(operand).span; }

void requireRange(const Operands& in, uint32_t operand, int64_t lowest, int64_t highest, std::string_view what) {
  if (!in.known(operand)) return;
  for (uint32_t i = 0; i < in.lanes(operand); i++) {
    const int64_t value = in.at(operand, i).i;
    if (value < lowest || value > highest)
      reject(spanOf(in, operand), "{} is {}, but must be from {} to {}", what, value, lowest, highest);
  }
}

void requireConstantInRange(const Operands& in, int operand, int64_t lowest, int64_t highest, std::string_view what) {
  if (operand < 0) return;
  if (in.expr.operand(operand).phase != Phase::Constant)
    reject(spanOf(in, operand), "{} must be a const-expression", what);
  requireRange(in, operand, lowest, highest, what);
}

// 0 while it is not known.
int64_t nonNegative(const Operands& in, uint32_t operand, std::string_view what) {
  const int64_t value = in.known(operand) ? in.at(operand).i : 0;
  if (value < 0) reject(spanOf(in, operand), "{} is {}, but cannot be negative", what, value);
  return value;
}

}  // namespace

void index(const Operands& in) {
  const int64_t index = nonNegative(in, 1, "the index");
  if (in.extent > 0 && index >= in.extent)
    reject(spanOf(in, 1), "the index {} is out of bounds for {}, whose last is {}", index, in.type(0), in.extent - 1);
}

void divisor(const Operands& in) {
  if (!in.known(1) || isFloat(in.kind())) return;
  for (uint32_t i = 0; i < in.lanes(1); i++) {
    if (in.at(1, i).i == 0) reject(spanOf(in, 1), "integer division by zero");
  }
}

void shiftCount(const Operands& in) {
  if (!isAbstract(in.kind())) requireRange(in, 1, 0, 31, "the shift count");
}

void bitField(const Operands& in) {
  const uint32_t count = in.expr.operandCount - 1, offset = count - 1;
  if (in.known(offset) && in.known(count) && in.at(offset).i + in.at(count).i > 32) {
    reject(in.expr.span, "offset ({}) plus count ({}) is more than the 32 bits of {}", in.at(offset).i, in.at(count).i,
           in.kind());
  }
}

void clampBounds(const Operands& in) {
  if (!in.known(1) || !in.known(2)) return;
  for (uint32_t i = 0; i < in.lanes(); i++) {
    if (fold::isLess(in.kind(), in.at(2, i), in.at(1, i))) {
      reject(in.expr.span, "the low bound of clamp ({}) is greater than the high one ({})",
             textOf(in.kind(), in.at(1, i)), textOf(in.kind(), in.at(2, i)));
    }
  }
}

void distinctEdges(const Operands& in) {
  if (!in.known(0) || !in.known(1)) return;
  for (uint32_t i = 0; i < in.lanes(); i++) {
    if (in.at(0, i).f == in.at(1, i).f)
      reject(in.expr.span, "both edges of smoothstep are {}, but they must differ", textOf(in.kind(), in.at(0, i)));
  }
}

void exponent(const Operands& in) {
  if (!in.known(1)) return;
  const int64_t highest = in.kind() == ScalarKind::F16 ? 16 : in.kind() == ScalarKind::F32 ? 128 : 1024;
  for (uint32_t i = 0; i < in.lanes(); i++) {
    if (in.at(1, i).i > highest)
      reject(spanOf(in, 1), "the exponent is {}, but can be at most {} for {}", in.at(1, i).i, highest, in.kind());
  }
}

void textureArguments(const Operands& in) {
  requireConstantInRange(in, findTextureArgument(in.expr, TextureRole::Component), 0, 3, "the component");
  requireConstantInRange(in, findTextureArgument(in.expr, TextureRole::Offset), -8, 7, "the texel offset");
}

void invocationId(const Operands& in) { requireRange(in, 1, 0, kLargestSubgroup - 1, "the second argument"); }

void broadcastId(const Operands& in) {
  const int64_t invocations = in.expr.builtin == Builtin::QuadBroadcast ? 4 : kLargestSubgroup;
  requireConstantInRange(in, 1, 0, invocations - 1, "the invocation id");
}

void bufferView(const Operands& in) {
  const Type* view = in.expr.type->element;
  const int64_t offset = nonNegative(in, 1, "the offset");
  if (offset % view->alignment != 0)
    reject(spanOf(in, 1), "the offset ({}) is not a multiple of {}, the alignment of {}", offset, view->alignment,
           view);

  const int64_t size = minViewSizeOf(view);
  int64_t end = offset + size;
  if (in.expr.builtin == Builtin::BufferArrayView) {
    const int64_t given = nonNegative(in, 2, "the size");
    const ArrayTail tail = arrayTailOf(view);
    if (in.known(2) && given < size)
      reject(spanOf(in, 2), "the size ({}) is less than the {} bytes that {} needs", given, size, view);
    if (in.known(2) && (given - tail.offset) % tail.stride != 0) {
      reject(spanOf(in, 2), "the size ({}) is not {} plus a whole number of elements of {} bytes", given, tail.offset,
             tail.stride);
    }
    end = std::max(offset + given, size);
  }
  if (in.extent > 0 && end > in.extent)
    reject(in.expr.span, "the view needs a buffer of {} bytes, but this one has {}", end, in.extent);
}

uint32_t checkExtent(TypeKind kind, int64_t extent, bool enablesF16, Span span) {
  const std::string_view what = kind == TypeKind::Array ? "the element count of an array" : "the size of a buffer";
  if (extent <= 0) reject(span, "{} must be greater than 0, but is {}", what, extent);
  const int64_t unit = kind == TypeKind::Array ? 1 : enablesF16 ? 2 : 4;
  if (extent % unit != 0) reject(span, "{} must be a multiple of {}, but is {}", what, unit, extent);
  return extent;
}

uint32_t checkWorkgroupSize(int64_t size, Span span) {
  if (size <= 0) reject(span, "a workgroup size must be at least 1, but is {}", size);
  return size;
}

uint32_t checkSubgroupSize(int64_t size, Span span) {
  if (size <= 0 || !std::has_single_bit(static_cast<uint64_t>(size)))
    reject(span, "a subgroup size must be a power of two, but is {}", size);
  return size;
}

}  // namespace ngpu::wgsl::rule
