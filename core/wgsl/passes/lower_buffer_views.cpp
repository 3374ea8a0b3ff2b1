// SPIR-V cannot look at memory as another type. A `buffer` becomes an array of cells, a pointer into a view becomes a
// byte offset, and values are loaded and stored a scalar at a time.
//
// A cell is a u32, or an f16 when some view of the buffer has an f16, since storing one must leave its neighbour alone.
// Only the index of a cell is kept in bounds, by clampIndices(): an invalid reference may reach any part of its buffer.
#include <algorithm>
#include <unordered_map>

#include "wgsl/ir/builder.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {
namespace {

// What a pointer into a buffer stands for. All in bytes from the start of the buffer.
struct Place {
  Node* cells = nullptr;
  Node* variableOffset = nullptr;  // May be null.
  uint32_t fixedOffset = 0;
  Node* end = nullptr;  // Null for the end of a runtime-sized buffer.
};

const Type* halfPairType() { return vectorType(ScalarKind::F16, 2); }

Node* reinterpret(Builder& b, Node* value, const Type* type) {
  return value->type == type ? value : b.builtin(Builtin::Bitcast, type, {value});
}

Place advance(Builder& b, Place place, Node* bytes) {
  if (bytes->op == Op::Constant) {
    place.fixedOffset += rangeOf(bytes).low;
  } else {
    place.variableOffset = place.variableOffset ? b.binary(BinaryOp::Add, place.variableOffset, bytes) : bytes;
  }
  return place;
}

Place partOf(Builder& b, const Place& place, const Type* type, Node* index) {
  if (index->op != Op::Constant) return advance(b, place, b.binary(BinaryOp::Multiply, index, b.u32(type->stride)));
  const auto number = static_cast<uint32_t>(rangeOf(index).low);
  return advance(b, place,
                 b.u32(type->kind == TypeKind::Struct ? type->members[number].offset : number * type->stride));
}

const Type* partType(const Type* type, const Node* index) {
  return type->kind == TypeKind::Struct ? type->part(rangeOf(index).low) : type->element;
}

Node* offsetOf(Builder& b, const Place& place) {
  Node* fixed = b.u32(place.fixedOffset);
  return place.variableOffset ? b.binary(BinaryOp::Add, place.variableOffset, fixed) : fixed;
}

Node* endOf(Builder& b, const Place& place) {
  if (place.end) return place.end;
  Node* count = b.builtin(Builtin::ArrayLength, u32Type(), {place.cells});
  return b.binary(BinaryOp::Multiply, count, b.u32(place.cells->type->stride));
}

// A pointer to the cell at the place, or to one after it.
Node* cellAt(Builder& b, const Place& place, uint32_t further = 0) {
  const uint32_t size = place.cells->type->stride;
  Node* index = b.u32(place.fixedOffset / size + further);
  if (place.variableOffset) {
    index = b.binary(BinaryOp::Add, b.binary(BinaryOp::Divide, place.variableOffset, b.u32(size)), index);
  }
  return b.part(place.cells, index);
}

Node* loadScalar(Builder& b, const Place& place, const Type* type) {
  Node* cell = b.load(cellAt(b, place));
  if (type->size > cell->type->size) {
    return reinterpret(b, b.construct(halfPairType(), {cell, b.load(cellAt(b, place, 1))}), type);
  }
  // Only immediates have an f16 in a u32 cell. They are never stored to, and are loaded at fixed offsets.
  if (type->size < cell->type->size) return b.element(reinterpret(b, cell, halfPairType()), place.fixedOffset / 2 % 2);
  return reinterpret(b, cell, type);
}

void storeScalar(Builder& b, const Place& place, Node* value) {
  const Type* cellType = place.cells->type->element;
  const bool isSplit = value->type->size > cellType->size;
  value = reinterpret(b, value, isSplit ? halfPairType() : cellType);
  if (!isSplit) return b.store(cellAt(b, place), value);
  for (const uint32_t half : {0, 1}) {
    Node* cell = cellAt(b, place, half);
    b.store(cell, b.element(value, half));
  }
}

Node* loadValue(Builder& b, const Place& place, const Type* type) {
  if (type->isScalar()) return loadScalar(b, place, type);
  Node* whole = Builder::isWalkedByLoop(type) ? b.local(type, nullptr) : nullptr;
  std::vector<Node*> parts;
  b.forEachPart(type, [&](Node* index) {
    parts.push_back(loadValue(b, partOf(b, place, type, index), partType(type, index)));
    if (whole) b.store(b.part(whole, index), parts.back());
  });
  return whole ? b.load(whole) : b.construct(type, parts);
}

void storeValue(Builder& b, const Place& place, Node* value) {
  if (value->type->isScalar()) return storeScalar(b, place, value);
  b.forEachPart(value->type, [&](Node* index) {
    Node* part = b.part(value, index);
    storeValue(b, partOf(b, place, value->type, index), part);
  });
}

Place viewOf(Builder& b, const Place& buffer, const Node& view) {
  const uint32_t mask = ~(std::max(view.type->alignment, 1u) - 1);
  Node* offset = view.operands[1];
  offset =
      offset->op == Op::Constant ? b.u32(rangeOf(offset).low & mask) : b.binary(BinaryOp::And, offset, b.u32(mask));
  Place place = advance(b, buffer, offset);
  if (view.is(Builtin::BufferArrayView)) place.end = b.binary(BinaryOp::Add, offset, view.operands[2]);
  return place;
}

Node* lengthOfArray(Builder& b, const Place& place, const Type* type) {
  Node* end = endOf(b, place);
  Node* start = b.builtin(Builtin::Min, {offsetOf(b, place), end});
  return b.binary(BinaryOp::Divide, b.binary(BinaryOp::Subtract, end, start), b.u32(type->stride));
}

}  // namespace

void lowerBufferViews(Module& module) {
  const auto isBuffer = [](const Node* node) { return node->type->kind == TypeKind::Buffer; };
  if (std::none_of(module.globals.begin(), module.globals.end(), isBuffer)) return;

  std::vector<bool> isViewedAsHalves(module.nodeCount);
  for (const Function* function : module.functions) {
    for (Node* node : function->code) {
      if (isBufferView(*node) && node->type->is(Trait::HasF16)) isViewedAsHalves[rootOf(node)->id] = true;
    }
  }
  std::unordered_map<const Node*, Place> places;
  Builder declarations(module, module.entry());
  for (Node* node : module.globals) {
    if (!isBuffer(node)) continue;
    const uint32_t size = node->type->count;
    const bool hasHalves = node->space != Space::Immediate && (isViewedAsHalves[node->id] || size % 4 != 0);
    const Type* cell = scalarType(hasHalves ? ScalarKind::F16 : ScalarKind::U32);
    node->type = declarations.arrayType(cell, size / cell->size);
    places[node] = {.cells = node, .end = size ? declarations.u32(size) : nullptr};
  }

  rewrite(module, [&](Builder& b, Node& node) -> Node* {
    const auto found = node.operands.empty() ? places.end() : places.find(node.operands[0]);
    if (found == places.end()) return &node;
    const Place place = found->second;
    const Type* type = node.operands[0]->type;
    if (node.op == Op::Load) return loadValue(b, place, type);
    if (node.is(Builtin::ArrayLength)) return lengthOfArray(b, place, type);
    if (node.is(Builtin::BufferLength)) return endOf(b, place);
    if (node.op == Op::Store) {
      storeValue(b, place, node.operands[1]);
    } else if (isBufferView(node)) {
      places[&node] = viewOf(b, place, node);
    } else {
      places[&node] = partOf(b, place, type, node.op == Op::Index ? node.operands[1] : b.u32(node.number));
    }
    return nullptr;
  });
}

}  // namespace ngpu::wgsl::ir
