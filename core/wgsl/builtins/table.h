// Every operator and built-in function as data: its overloads, its constant evaluator, its rules and where it may run.
// Checking, constant evaluation, uniformity analysis and error messages all read this one table.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

#include "base/enum_set.h"
#include "wgsl/builtins/builtin.h"
#include "wgsl/constant/operands.h"

namespace ngpu::wgsl {

enum class Form : uint8_t {
  None,
  Numeric,  // A scalar, vector or matrix.
  Texture,
  ReadableTexture,
  WritableTexture,
  Sampler,
  ComparisonSampler,
  AtomicPointer,
  WorkgroupAtomicPointer,
  WideAtomicPointer,
  WorkgroupPointer,
  ArrayPointer,
  BufferPointer,
  // Results only.
  Pointee,
  FrexpResult,
  ModfResult,
  CompareExchangeResult,
  TemplateType,
  TemplatePointer,
};

// A width or a number of columns. Each variable stands for 2, 3 or 4, the same throughout an overload.
enum class Size : uint8_t { None, One, Two, Three, Four, N, C, R, K, OneOrN };

enum class KindSource : uint8_t {
  Fixed,
  Shared,   // S: the one kind that the overload is generic in.
  Integer,  // i32 or u32, whatever the other arguments are.
};

// The families of texture types.
enum class TextureShape : uint8_t {
  Sampled1d,
  Sampled2d,
  Sampled2dArray,
  SampledCube,
  SampledCubeArray,
  Sampled3d,
  Multisampled,
  Depth2d,
  Depth2dArray,
  DepthCube,
  DepthCubeArray,
  DepthMultisampled,
  Storage1d,
  Storage2d,
  Storage2dArray,
  Storage3d,
  External,
};

// The types that a parameter takes, or the type of a result. A texture or an atomic fixes S.
struct Pattern {
  Form form = Form::None;
  KindSource source = KindSource::Shared;
  ScalarKind kind = ScalarKind::Bool;
  Size rows = Size::One;
  Size columns = Size::None;
  std::optional<TextureRole> role;
  bool isOptional = false;
  uint32_t textures = 0;  // A bit for each TextureShape.
};

constexpr size_t kMaxOverloadParameters = 7;

struct Overload {
  EnumSet<ScalarKind> kinds;  // What S may be.
  Pattern result;
  std::array<Pattern, kMaxOverloadParameters> parameters;
};

// What a builtin does beyond computing a result from its arguments.
enum class Effect : uint8_t {
  None,
  Derivative,      // Fragment stage only, in uniform control flow.
  Barrier,         // Compute stage only, in uniform control flow.
  Atomic,          // Not in the vertex stage.
  SubgroupWide,    // A subgroup operation whose result is the same throughout the subgroup.
  SubgroupVaried,  // Any other.
  SubgroupShift,   // One whose second argument must also be uniform.
};

constexpr bool isSubgroupOperation(Effect effect) { return effect >= Effect::SubgroupWide; }

struct Operation {
  std::string_view name;
  std::span<const Overload> overloads;  // No two take the same types, but for abstract ones: the first is then best.
  Fold fold = nullptr;                  // Null unless it is @const.
  Rule rule = nullptr;
  Effect effect = Effect::None;
};

const Operation& operationOf(UnaryOp op);
const Operation& operationOf(BinaryOp op);
const Operation& operationOf(Builtin builtin);

// `hash` is hashOfName(name).
std::optional<Builtin> findBuiltin(std::string_view name, uint32_t hash);

}  // namespace ngpu::wgsl
