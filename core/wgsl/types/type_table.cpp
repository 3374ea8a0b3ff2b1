#include "wgsl/types/type_table.h"

#include <algorithm>

#include "base/math.h"
#include "wgsl/limits.h"
#include "wgsl/problem.h"

namespace ngpu::wgsl {
namespace {

template <class... Fields>
uint64_t packBytes(Fields... fields) {
  uint64_t packed = 0;
  ((packed = packed << 8 | static_cast<uint8_t>(fields)), ...);
  return packed;
}

uint32_t checkedSize(uint64_t size, Span span) {
  if (size > kMaxTypeSize) reject(span, "the type takes {} bytes, and the limit is {}", size, kMaxTypeSize);
  return size;
}

// Folds the traits and depth of a part into those of its composite, which starts out constructible and shareable.
void absorb(Type& whole, const Type* part, Span span) {
  for (const Trait trait : {Trait::Constructible, Trait::HostShareable}) {
    if (!part->is(trait)) whole.traits.remove(trait);
  }
  for (const Trait trait :
       {Trait::Abstract, Trait::RuntimeSized, Trait::HasAtomic, Trait::HasWideAtomic, Trait::HasArray, Trait::HasF16}) {
    if (part->is(trait)) whole.traits.add(trait);
  }
  if (part->depth >= kMaxTypeDepth) reject(span, "the type is nested more than {} deep", kMaxTypeDepth);
  whole.depth = std::max<uint8_t>(whole.depth, part->depth + 1);
}

void applyExtent(Type& type, Extent extent, Span span) {
  type.count = extent.count;
  type.overrideCount = extent.overrideCount;
  type.size = checkedSize(uint64_t{extent.count} * type.stride, span);
  if (extent.count > 0) return;
  type.traits.remove(Trait::Constructible);
  type.traits.add(extent.overrideCount ? Trait::OverrideSized : Trait::RuntimeSized);
  if (extent.overrideCount) type.traits.remove(Trait::HostShareable);
}

const void* identityOf(Extent extent) {
  return extent.identity ? static_cast<const void*>(extent.identity) : extent.overrideCount;
}

std::string resultName(ResultStruct which, const Type* value) {
  if (which == ResultStruct::CompareExchange) return describe("__atomic_compare_exchange_result<{}>", value);
  return fmt::format("__{}_result_{}{}", which == ResultStruct::Frexp ? "frexp" : "modf",
                     value->isVector() ? fmt::format("vec{}_", value->count) : "",
                     isAbstract(value->scalar) ? "abstract" : nameOf(value->scalar));
}

}  // namespace

ArrayTail arrayTailOf(const Type* type) {
  if (type->kind != TypeKind::Struct) return {0, type->stride};
  return {type->members.back().offset, type->members.back().type->stride};
}

uint32_t minViewSizeOf(const Type* type) {
  if (!type->is(Trait::RuntimeSized)) return type->size;
  const ArrayTail tail = arrayTailOf(type);
  return tail.offset + tail.stride;
}

const Type*& TypeTable::slot(TypeKind kind, uint64_t details, const Type* element, const void* identity) {
  return interned_[{details << 8 | static_cast<uint8_t>(kind), reinterpret_cast<uintptr_t>(element),
                    reinterpret_cast<uintptr_t>(identity)}];
}

Type* TypeTable::add(const Type& type) {
  Type* added = program_.arena.make<Type>(type);
  added->id = program_.typeCount++;
  return added;
}

const Type* TypeTable::atomic(const Type* element) {
  const Type*& type = slot(TypeKind::Atomic, 0, element);
  if (type) return type;
  EnumSet<Trait> traits = {Trait::HostShareable, Trait::HasAtomic};
  if (element->isVector()) traits.add(Trait::HasWideAtomic);
  return type = add({.kind = TypeKind::Atomic,
                     .scalar = element->scalar,
                     .size = element->size,
                     .alignment = element->alignment,
                     .traits = traits,
                     .element = element});
}

const Type* TypeTable::array(const Type* element, Extent extent, Span span) {
  const Type*& type = slot(TypeKind::Array, extent.count, element, identityOf(extent));
  if (type) return type;
  Type array{.kind = TypeKind::Array,
             .scalar = element->scalar,
             .alignment = element->alignment,
             .stride = checkedSize(roundUp(element->size, element->alignment), span),
             .traits = {Trait::Constructible, Trait::HostShareable, Trait::HasArray},
             .element = element};
  absorb(array, element, span);
  applyExtent(array, extent, span);
  if (array.is(Trait::RuntimeSized)) array.size = array.stride;
  return type = add(array);
}

const Type* TypeTable::buffer(Extent extent) {
  const Type*& type = slot(TypeKind::Buffer, extent.count, nullptr, identityOf(extent));
  if (type) return type;
  Type buffer{.kind = TypeKind::Buffer, .alignment = 1, .stride = 1, .traits = {Trait::HostShareable}};
  applyExtent(buffer, extent, {});
  return type = add(buffer);
}

const Type* TypeTable::pointer(AddressSpace space, const Type* store, Access access) {
  const Type*& type = slot(TypeKind::Pointer, packBytes(space, access), store);
  if (type) return type;
  return type = add({.kind = TypeKind::Pointer, .space = space, .access = access, .element = store});
}

const Type* TypeTable::handle(const Type& description) {
  const uint64_t details = packBytes(description.scalar, description.access, description.textureKind,
                                     description.dimension, description.format, description.multisampled);
  const Type*& type = slot(description.kind, details, nullptr);
  if (type) return type;
  return type = add(description);
}

Type* TypeTable::structure(std::string_view name, std::span<Member> members, std::span<const MemberLayout> layouts,
                           Span span) {
  Type type{.kind = TypeKind::Struct,
            .count = static_cast<uint32_t>(members.size()),
            .traits = {Trait::Constructible, Trait::HostShareable},
            .name = name,
            .members = members};
  uint64_t end = 0;
  for (size_t i = 0; i < members.size(); i++) {
    const Type* part = members[i].type;
    const uint32_t alignment = std::max(layouts[i].alignment, part->alignment);
    members[i].offset = checkedSize(roundUp(end, alignment), span);
    end = uint64_t{members[i].offset} + std::max(layouts[i].size, part->size);
    type.alignment = std::max(type.alignment, alignment);
    absorb(type, part, span);
  }
  type.size = checkedSize(roundUp(end, type.alignment), span);
  return add(type);
}

const Type* TypeTable::result(ResultStruct which, const Type* value) {
  const Type*& type = slot(TypeKind::Struct, packBytes(which), value);
  if (type) return type;
  const std::span<Member> members = program_.arena.makeArray<Member>(2);
  members[0] = {which == ResultStruct::CompareExchange ? "old_value" : "fract", value};
  if (which == ResultStruct::Frexp) {
    members[1] = {"exp", withScalar(value, isAbstract(value->scalar) ? ScalarKind::AbstractInt : ScalarKind::I32)};
  } else {
    members[1] =
        which == ResultStruct::Modf ? Member{"whole", value} : Member{"exchanged", scalarType(ScalarKind::Bool)};
  }
  const MemberLayout layouts[2] = {};
  Type* made = structure(program_.arena.copyText(resultName(which, value)), members, layouts, {});
  made->scalar = value->scalar;
  return type = made;
}

const Type* TypeTable::withKind(const Type* type, ScalarKind kind) {
  if (type->lanes) return withScalar(type, kind);
  if (type->kind == TypeKind::Array) return array(withKind(type->element, kind), {type->count}, {});
  const ResultStruct which = type->members[1].name == "exp" ? ResultStruct::Frexp : ResultStruct::Modf;
  return result(which, withScalar(type->members[0].type, kind));
}

}  // namespace ngpu::wgsl
