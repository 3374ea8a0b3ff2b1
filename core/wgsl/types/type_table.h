// Makes and interns the types of one module, and lays them out.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <span>

#include "wgsl/program.h"
#include "wgsl/types/type.h"

namespace ngpu::wgsl {

// Whether WGSL converts automatically from one kind to the other, or they are the same.
constexpr bool convertsTo(ScalarKind from, ScalarKind to) {
  if (from == ScalarKind::AbstractInt) return to != ScalarKind::Bool;
  return from == to || (from == ScalarKind::AbstractFloat && isFloat(to));
}

constexpr ScalarKind concreteKind(ScalarKind kind) {
  if (!isAbstract(kind)) return kind;
  return kind == ScalarKind::AbstractInt ? ScalarKind::I32 : ScalarKind::F32;
}

// The offset of the runtime-sized array that a type is or ends in, and the distance between its elements.
struct ArrayTail {
  uint32_t offset = 0;
  uint32_t stride = 0;
};
ArrayTail arrayTailOf(const Type* type);
// The bytes that a buffer view of this type needs.
uint32_t minViewSizeOf(const Type* type);

// What @align and @size say; 0 when absent.
struct MemberLayout {
  uint32_t alignment = 0;
  uint32_t size = 0;
};

// How many elements or bytes. With neither field set, as many as the binding holds.
struct Extent {
  uint32_t count = 0;
  const Expr* overrideCount = nullptr;
  // The override that is the whole count, if one is: only then are two override-sized types the same.
  const Variable* identity = nullptr;
};

enum class ResultStruct : uint8_t { Frexp, Modf, CompareExchange };

// Callers check what may be an element or a member. `span` is blamed for a type that is past the limits.
class TypeTable {
 public:
  explicit TypeTable(Program& program) : program_(program) {}

  const Type* atomic(const Type* element);
  const Type* array(const Type* element, Extent extent, Span span);
  const Type* buffer(Extent extent);
  const Type* pointer(AddressSpace space, const Type* store, Access access);
  // A sampler or texture, described by the fields that these have.
  const Type* handle(const Type& description);
  // Sets the members' offsets.
  Type* structure(std::string_view name, std::span<Member> members, std::span<const MemberLayout> layouts, Span span);
  // `value` is the type of the first member.
  const Type* result(ResultStruct which, const Type* value);

  // An abstract type with another kind in place of its abstract one.
  const Type* withKind(const Type* type, ScalarKind kind);
  const Type* concrete(const Type* type) {
    return type->is(Trait::Abstract) ? withKind(type, concreteKind(type->scalar)) : type;
  }
  bool converts(const Type* from, const Type* to) {
    return from == to ||
           (from->is(Trait::Abstract) && convertsTo(from->scalar, to->scalar) && withKind(from, to->scalar) == to);
  }
  // The one to which the other converts, or null.
  const Type* common(const Type* a, const Type* b) { return converts(a, b) ? b : converts(b, a) ? a : nullptr; }

 private:
  using Key = std::array<uint64_t, 3>;

  const Type*& slot(TypeKind kind, uint64_t details, const Type* element, const void* identity = nullptr);
  Type* add(const Type& type);

  Program& program_;
  std::map<Key, const Type*> interned_;
};

}  // namespace ngpu::wgsl
