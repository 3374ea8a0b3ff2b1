#include "wgsl/types/type.h"

#include <fmt/core.h>

#include "wgsl/program.h"

namespace ngpu::wgsl {
namespace {

constexpr Type makeSharedType(uint32_t id) {
  const auto scalar = static_cast<ScalarKind>(id / kShapeCount);
  const uint32_t shape = id % kShapeCount;
  const uint32_t scalarSize = scalar == ScalarKind::F16 ? 2 : 4;
  Type type{.scalar = scalar, .id = id, .traits = {Trait::Constructible}};
  if (isAbstract(scalar)) type.traits.add(Trait::Abstract);
  if (!isAbstract(scalar) && scalar != ScalarKind::Bool) type.traits.add(Trait::HostShareable);
  if (scalar == ScalarKind::F16) type.traits.add(Trait::HasF16);

  const uint32_t rows = shape < 4 ? shape + 1 : (shape - 4) % 3 + 2;
  type.alignment = (rows == 3 ? 4 : rows) * scalarSize;
  if (shape < 4) {
    type.lanes = type.count = rows;
    type.stride = scalarSize;
    if (rows > 1) {
      type.kind = TypeKind::Vector;
      type.depth = 1;
      type.element = &kSharedTypes.byId[id - shape];
    }
  } else {
    type.kind = TypeKind::Matrix;
    type.depth = 2;
    type.count = (shape - 4) / 3 + 2;
    type.lanes = type.count * rows;
    type.stride = type.alignment;
    type.element = &kSharedTypes.byId[id - shape + rows - 1];
  }
  type.size = type.count * type.stride;
  return type;
}

constexpr SharedTypes makeSharedTypes() {
  SharedTypes types;
  for (uint32_t id = 0; id < kSharedTypeCount; id++) types.byId[id] = makeSharedType(id);
  return types;
}

std::string countText(const Type* type) {
  if (!type->overrideCount) return std::to_string(type->count);
  const Expr& count = *type->overrideCount;
  return std::string(count.kind == ExprKind::Variable ? count.variable->name : "(override-expression)");
}

std::string textureName(const Type* type) {
  constexpr std::string_view kDimensions[] = {"1d", "2d", "2d_array", "cube", "cube_array", "3d"};
  const std::string_view dimension =
      type->multisampled ? "multisampled_2d" : kDimensions[static_cast<size_t>(type->dimension)];
  switch (type->textureKind) {
    case TextureKind::Sampled:
      return fmt::format("texture_{}<{}>", dimension, nameOf(type->scalar));
    case TextureKind::Depth:
      return fmt::format("texture_depth_{}", dimension);
    case TextureKind::Storage:
      return fmt::format("texture_storage_{}<{}, {}>", dimension, nameOf(type->format), nameOf(type->access));
    case TextureKind::External:
      break;
  }
  return "texture_external";
}

}  // namespace

constinit const SharedTypes kSharedTypes = makeSharedTypes();

std::string nameOf(const Type* type) {
  switch (type->kind) {
    case TypeKind::Scalar:
      return std::string(nameOf(type->scalar));
    case TypeKind::Vector:
      return fmt::format("vec{}<{}>", type->count, nameOf(type->scalar));
    case TypeKind::Matrix:
      return fmt::format("mat{}x{}<{}>", type->count, type->rows(), nameOf(type->scalar));
    case TypeKind::Atomic:
      return fmt::format("atomic<{}>", nameOf(type->element));
    case TypeKind::Array:
      if (type->is(Trait::RuntimeSized)) return fmt::format("array<{}>", nameOf(type->element));
      return fmt::format("array<{}, {}>", nameOf(type->element), countText(type));
    case TypeKind::Struct:
      return std::string(type->name);
    case TypeKind::Pointer:
      if (type->space != AddressSpace::Storage)
        return fmt::format("ptr<{}, {}>", nameOf(type->space), nameOf(type->element));
      return fmt::format("ptr<storage, {}, {}>", nameOf(type->element), nameOf(type->access));
    case TypeKind::Buffer:
      return type->is(Trait::RuntimeSized) ? "buffer" : fmt::format("buffer<{}>", countText(type));
    case TypeKind::Sampler:
      return "sampler";
    case TypeKind::ComparisonSampler:
      return "sampler_comparison";
    case TypeKind::Texture:
      break;
  }
  return textureName(type);
}

std::string_view nameOf(ScalarKind kind) {
  constexpr std::string_view kNames[] = {"bool", "i32", "u32", "f32", "f16", "abstract-int", "abstract-float"};
  return kNames[static_cast<size_t>(kind)];
}

std::string_view nameOf(AddressSpace space) {
  constexpr std::string_view kNames[] = {"function", "private",   "workgroup", "uniform",
                                         "storage",  "immediate", "handle"};
  return kNames[static_cast<size_t>(space)];
}

std::string_view nameOf(Stage stage) {
  constexpr std::string_view kNames[] = {"vertex", "fragment", "compute"};
  return kNames[static_cast<size_t>(stage)];
}

std::string_view nameOf(Access access) {
  constexpr std::string_view kNames[] = {"read", "write", "read_write"};
  return kNames[static_cast<size_t>(access)];
}

}  // namespace ngpu::wgsl
