#include "wgsl/check/predeclared.h"

#include <algorithm>

#include "wgsl/builtins/table.h"
#include "wgsl/syntax/name_table.h"

namespace ngpu::wgsl {
namespace {

using enum ScalarKind;
using enum TextureDimension;

template <class Code>
constexpr Predeclared enumerant(Meaning meaning, Code code) {
  return {meaning, static_cast<uint8_t>(code)};
}

constexpr Predeclared numeric(ScalarKind kind, uint32_t rows = 1, uint32_t columns = 1) {
  return enumerant(Meaning::NumericType, sharedTypeId(kind, columns, rows));
}

constexpr Predeclared generator(uint32_t rows, uint32_t columns = 1) {
  return enumerant(Meaning::NumericGenerator, sharedTypeId(F32, columns, rows));
}

constexpr Predeclared texture(TextureKind kind, TextureDimension dimension, bool multisampled = false) {
  return {Meaning::Texture, static_cast<uint8_t>(kind), dimension, multisampled};
}

struct Row {
  std::string_view name;
  Predeclared predeclared;
};

constexpr Row kRows[] = {
    {"bool", numeric(Bool)},
    {"i32", numeric(I32)},
    {"u32", numeric(U32)},
    {"f32", numeric(F32)},
    {"f16", numeric(F16)},
    {"vec2", generator(2)},
    {"vec2i", numeric(I32, 2)},
    {"vec2u", numeric(U32, 2)},
    {"vec2f", numeric(F32, 2)},
    {"vec2h", numeric(F16, 2)},
    {"vec3", generator(3)},
    {"vec3i", numeric(I32, 3)},
    {"vec3u", numeric(U32, 3)},
    {"vec3f", numeric(F32, 3)},
    {"vec3h", numeric(F16, 3)},
    {"vec4", generator(4)},
    {"vec4i", numeric(I32, 4)},
    {"vec4u", numeric(U32, 4)},
    {"vec4f", numeric(F32, 4)},
    {"vec4h", numeric(F16, 4)},
    {"mat2x2", generator(2, 2)},
    {"mat2x2f", numeric(F32, 2, 2)},
    {"mat2x2h", numeric(F16, 2, 2)},
    {"mat2x3", generator(3, 2)},
    {"mat2x3f", numeric(F32, 3, 2)},
    {"mat2x3h", numeric(F16, 3, 2)},
    {"mat2x4", generator(4, 2)},
    {"mat2x4f", numeric(F32, 4, 2)},
    {"mat2x4h", numeric(F16, 4, 2)},
    {"mat3x2", generator(2, 3)},
    {"mat3x2f", numeric(F32, 2, 3)},
    {"mat3x2h", numeric(F16, 2, 3)},
    {"mat3x3", generator(3, 3)},
    {"mat3x3f", numeric(F32, 3, 3)},
    {"mat3x3h", numeric(F16, 3, 3)},
    {"mat3x4", generator(4, 3)},
    {"mat3x4f", numeric(F32, 4, 3)},
    {"mat3x4h", numeric(F16, 4, 3)},
    {"mat4x2", generator(2, 4)},
    {"mat4x2f", numeric(F32, 2, 4)},
    {"mat4x2h", numeric(F16, 2, 4)},
    {"mat4x3", generator(3, 4)},
    {"mat4x3f", numeric(F32, 3, 4)},
    {"mat4x3h", numeric(F16, 3, 4)},
    {"mat4x4", generator(4, 4)},
    {"mat4x4f", numeric(F32, 4, 4)},
    {"mat4x4h", numeric(F16, 4, 4)},
    {"array", {Meaning::Array}},
    {"atomic", {Meaning::Atomic}},
    {"buffer", {Meaning::Buffer}},
    {"ptr", {Meaning::Pointer}},
    {"sampler", {Meaning::Sampler}},
    {"sampler_comparison", {Meaning::ComparisonSampler}},
    {"texture_1d", texture(TextureKind::Sampled, D1)},
    {"texture_2d", texture(TextureKind::Sampled, D2)},
    {"texture_2d_array", texture(TextureKind::Sampled, D2Array)},
    {"texture_3d", texture(TextureKind::Sampled, D3)},
    {"texture_cube", texture(TextureKind::Sampled, Cube)},
    {"texture_cube_array", texture(TextureKind::Sampled, CubeArray)},
    {"texture_multisampled_2d", texture(TextureKind::Sampled, D2, true)},
    {"texture_depth_2d", texture(TextureKind::Depth, D2)},
    {"texture_depth_2d_array", texture(TextureKind::Depth, D2Array)},
    {"texture_depth_cube", texture(TextureKind::Depth, Cube)},
    {"texture_depth_cube_array", texture(TextureKind::Depth, CubeArray)},
    {"texture_depth_multisampled_2d", texture(TextureKind::Depth, D2, true)},
    {"texture_storage_1d", texture(TextureKind::Storage, D1)},
    {"texture_storage_2d", texture(TextureKind::Storage, D2)},
    {"texture_storage_2d_array", texture(TextureKind::Storage, D2Array)},
    {"texture_storage_3d", texture(TextureKind::Storage, D3)},
    {"texture_external", texture(TextureKind::External, D2)},
    {"read", enumerant(Meaning::Access, Access::Read)},
    {"write", enumerant(Meaning::Access, Access::Write)},
    {"read_write", enumerant(Meaning::Access, Access::ReadWrite)},
    {"function", enumerant(Meaning::AddressSpace, AddressSpace::Function)},
    {"private", enumerant(Meaning::AddressSpace, AddressSpace::Private)},
    {"workgroup", enumerant(Meaning::AddressSpace, AddressSpace::Workgroup)},
    {"uniform", enumerant(Meaning::AddressSpace, AddressSpace::Uniform)},
    {"storage", enumerant(Meaning::AddressSpace, AddressSpace::Storage)},
    {"immediate", enumerant(Meaning::AddressSpace, AddressSpace::Immediate)},
};
constexpr NameTable kTable(kRows);

}  // namespace

Predeclared findPredeclared(std::string_view name, uint32_t hash) {
  if (const Row* row = kTable.find(name, hash)) return row->predeclared;
  if (const std::optional<Builtin> builtin = findBuiltin(name, hash)) return enumerant(Meaning::Builtin, *builtin);
  const std::string_view* format = std::find(std::begin(kTexelFormatNames), std::end(kTexelFormatNames), name);
  if (format != std::end(kTexelFormatNames)) return enumerant(Meaning::TexelFormat, format - kTexelFormatNames);
  return {Meaning::Nothing};
}

std::vector<std::string_view> predeclaredNames() {
  std::vector<std::string_view> names(std::begin(kTexelFormatNames), std::end(kTexelFormatNames));
  for (const Row& row : kRows) names.push_back(row.name);
  for (uint32_t i = 0; i < kBuiltinCount; i++) names.push_back(nameOf(static_cast<Builtin>(i)));
  return names;
}

}  // namespace ngpu::wgsl
