// WGSL's types, with their memory layout.
//
// Types are interned: equal pointers mean equal types. Scalars, vectors and matrices are shared by all modules; the
// rest belong to one. There is no reference type: an expression says whether it is a reference to its type.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "base/enum_set.h"
#include "wgsl/reflection.h"
#include "wgsl/types/texel_format.h"

namespace ngpu::wgsl {

struct Expr;
struct Type;

// A range of bytes of the source.
struct Span {
  uint32_t begin = 0;
  uint32_t end = 0;
};

enum class AddressSpace : uint8_t { Function, Private, Workgroup, Uniform, Storage, Immediate, Handle };
constexpr bool isResourceSpace(AddressSpace space) {
  return space == AddressSpace::Uniform || space == AddressSpace::Storage || space == AddressSpace::Handle;
}

enum class DepthMode : uint8_t { Any, Less, Greater };

// Of an entry point's parameter or result, or of a member. Interpolation has its defaults filled in.
struct IoAttributes {
  std::optional<uint32_t> location;
  std::optional<uint8_t> blendSource;
  std::optional<BuiltinValue> builtin;
  InterpolationType interpolation = InterpolationType::Perspective;
  InterpolationSampling sampling = InterpolationSampling::Center;
  DepthMode depthMode = DepthMode::Any;
  bool invariant = false;
};

struct Member {
  std::string_view name;
  const Type* type = nullptr;
  uint32_t offset = 0;
  IoAttributes io;
  Span span;
};

enum class TypeKind : uint8_t {
  Scalar,
  Vector,
  Matrix,
  Atomic,
  Array,
  Struct,
  Pointer,
  Buffer,
  Sampler,
  ComparisonSampler,
  Texture,
};

enum class TextureKind : uint8_t { Sampled, Depth, Storage, External };

enum class Trait : uint8_t {
  Abstract,
  Constructible,
  HostShareable,
  RuntimeSized,   // An array or buffer without a count, or a structure that ends in such an array.
  OverrideSized,  // An array or buffer whose count is an override-expression.
  HasAtomic,
  HasWideAtomic,  // An atomic<vec2u>.
  HasArray,
  HasF16,
};

struct Type {
  TypeKind kind = TypeKind::Scalar;
  // Of scalars, vectors, matrices, atomics and arrays of them. Of a texture, the kind that its texels have.
  ScalarKind scalar = ScalarKind::Bool;
  uint8_t lanes = 0;  // The scalars in a scalar, vector or matrix; 0 for other types.
  uint8_t depth = 0;
  AddressSpace space = AddressSpace::Function;  // Of a pointer.
  Access access = Access::Read;                 // Of a pointer or a storage texture.
  TextureKind textureKind = TextureKind::Sampled;
  TextureDimension dimension = TextureDimension::D2;
  TexelFormat format = TexelFormat::Rgba8Unorm;
  bool multisampled = false;
  uint32_t id = 0;  // Below Program::typeCount.
  // Components, columns, elements, members, or the bytes of a buffer. 0 when runtime-sized or override-sized.
  uint32_t count = 0;
  // A runtime-sized array counts as having one element. 0 when override-sized: ask sizeOf() in overrides.h.
  uint32_t size = 0;
  uint32_t alignment = 0;
  uint32_t stride = 0;  // Between components, columns or elements.
  EnumSet<Trait> traits;
  // The component, column, element, or the type that an atomic holds or a pointer points to.
  const Type* element = nullptr;
  const Expr* overrideCount = nullptr;
  std::string_view name;  // Of a structure.
  std::span<const Member> members;

  bool is(Trait trait) const { return traits.has(trait); }
  bool isScalar() const { return kind == TypeKind::Scalar; }
  bool isVector() const { return kind == TypeKind::Vector; }
  bool isMatrix() const { return kind == TypeKind::Matrix; }
  bool isHandle() const { return kind >= TypeKind::Sampler; }
  uint32_t rows() const { return element->count; }
  // The type of a composite's part.
  const Type* part(uint32_t index) const { return kind == TypeKind::Struct ? members[index].type : element; }
};

constexpr uint32_t kScalarKindCount = 7;
// For each scalar kind: the scalar, three vectors and nine matrices.
constexpr uint32_t kShapeCount = 13;
constexpr uint32_t kSharedTypeCount = kScalarKindCount * kShapeCount;
struct SharedTypes {
  Type byId[kSharedTypeCount];
};
extern const SharedTypes kSharedTypes;

constexpr uint32_t sharedTypeId(ScalarKind kind, uint32_t columns, uint32_t rows) {
  return static_cast<uint32_t>(kind) * kShapeCount + (columns - 1) * 3 + rows - 1;
}
inline const Type* matrixType(ScalarKind kind, uint32_t columns, uint32_t rows) {
  return &kSharedTypes.byId[sharedTypeId(kind, columns, rows)];
}
// A width of 1 gives the scalar.
inline const Type* vectorType(ScalarKind kind, uint32_t width) { return matrixType(kind, 1, width); }
inline const Type* scalarType(ScalarKind kind) { return vectorType(kind, 1); }
// The scalar, vector or matrix of the same shape.
inline const Type* withScalar(const Type* shape, ScalarKind kind) { return scalarType(kind) + shape->id % kShapeCount; }

constexpr bool isFloat(ScalarKind kind) {
  return kind == ScalarKind::F32 || kind == ScalarKind::F16 || kind == ScalarKind::AbstractFloat;
}
constexpr bool isInteger(ScalarKind kind) {
  return kind == ScalarKind::I32 || kind == ScalarKind::U32 || kind == ScalarKind::AbstractInt;
}
constexpr bool isAbstract(ScalarKind kind) { return kind >= ScalarKind::AbstractInt; }

// As WGSL spells them.
std::string nameOf(const Type* type);
std::string_view nameOf(ScalarKind kind);
std::string_view nameOf(AddressSpace space);
std::string_view nameOf(Access access);
std::string_view nameOf(Stage stage);

}  // namespace ngpu::wgsl
