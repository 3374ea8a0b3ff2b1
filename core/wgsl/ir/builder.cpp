#include "wgsl/ir/builder.h"

#include <algorithm>
#include <array>

#include "base/assert.h"
#include "base/math.h"
#include "wgsl/constant/evaluator.h"

namespace ngpu::wgsl::ir {
namespace {

const Type* productType(const Type* left, const Type* right) {
  if (left->isScalar()) return right;
  if (right->isScalar()) return left;
  if (left->isVector()) return vectorType(left->scalar, right->count);
  return right->isVector() ? left->element : matrixType(left->scalar, right->count, left->rows());
}

bool isZeroComposite(const Node* node) { return node->op == Op::Constant && !node->type->lanes && !node->value->parts; }

}  // namespace

const Type* Builder::arrayType(const Type* element, uint32_t count) {
  const auto stride = static_cast<uint32_t>(roundUp(element->size, element->alignment));
  return module_.arena.make<Type>(Type{.kind = TypeKind::Array,
                                       .scalar = element->scalar,
                                       .count = count,
                                       .size = stride * std::max(count, 1u),
                                       .alignment = element->alignment,
                                       .stride = stride,
                                       .traits = count ? EnumSet<Trait>{} : EnumSet<Trait>{Trait::RuntimeSized},
                                       .element = element});
}

Node* Builder::make(Op op, const Type* type) {
  Node* node = module_.arena.make<Node>();
  node->op = op;
  node->id = module_.nodeCount++;
  node->type = type;
  return node;
}

Node* Builder::constant(const Value& value) {
  Node* node = make(Op::Constant, value.type);
  node->value = &value;
  return node;
}

Node* Builder::constantOfLanes(const Type* type, std::span<const double> values) {
  const std::span<Lane> lanes = module_.arena.makeArray<Lane>(type->lanes);
  for (size_t i = 0; i < lanes.size(); i++) {
    const double value = values[i % values.size()];
    lanes[i] = isFloat(type->scalar) ? Lane{.f = roundTo(type->scalar, value)} : Lane{.i = static_cast<int64_t>(value)};
  }
  Value* value = module_.arena.make<Value>(type);
  value->lanes = lanes.data();
  return constant(*value);
}

Node* Builder::constant(const Type* type, double value) { return constantOfLanes(type, {&value, 1}); }

Node* Builder::vectorConstant(ScalarKind kind, std::initializer_list<double> components) {
  return constantOfLanes(vectorType(kind, components.size()), components);
}

Node* Builder::zero(const Type* type) { return constant(*Evaluator(module_.arena).zero(type)); }

Node* Builder::global(Space space, const Type* type, const Global& details) {
  Node* node = make(Op::Global, type);
  node->space = space;
  node->global = module_.arena.make<Global>(details);
  return module_.globals.emplace_back(node);
}

Node* Builder::builtinInput(BuiltinValue builtin, const Type* type, std::string_view name) {
  for (Node* node : module_.globals) {
    if (node->space == Space::Input && node->global->io.builtin == builtin) return node;
  }
  return global(Space::Input, type, {.name = name, .io = {.builtin = builtin}});
}

Node* Builder::parameter(const Type* type, Space space) {
  Node* node = make(Op::Parameter, type);
  node->space = space;
  node->variable = nullptr;
  return function_.parameters.emplace_back(node);
}

Node* Builder::append(Node* node) { return function_.code.emplace_back(node); }

Node* Builder::emit(Op op, Operands operands, const Type* type) {
  Node* node = make(op, type);
  node->operands = module_.arena.copy(operands);
  return append(node);
}

Node* Builder::copy(const Node& original) {
  Node* node = module_.arena.make<Node>(original);
  node->id = module_.nodeCount++;
  node->operands = module_.arena.copy(original.operands);
  return append(node);
}

Node* Builder::local(const Type* type, Node* initial) {
  Node* node = emit(Op::Local, {}, type);
  node->space = Space::Function;
  node->variable = nullptr;
  if (initial) store(node, initial);
  return node;
}

Node* Builder::load(Node* pointer) {
  const Type* type = pointer->type;
  return emit(Op::Load, {pointer}, type->kind == TypeKind::Atomic ? type->element : type);
}

Node* Builder::element(Node* base, uint32_t number) {
  NGPU_ASSERT(number < base->type->count || base->type->is(Trait::RuntimeSized));
  const Type* type = base->type->part(number);
  if (isZeroComposite(base)) return zero(type);
  if (base->op == Op::Constant && !base->type->lanes) return constant(*base->value->parts[number]);
  if (base->op == Op::Construct && base->operands.size() == base->type->count) return base->operands[number];
  Node* node = emit(Op::Element, {base}, type);
  node->space = base->space;
  node->number = number;
  return node;
}

Node* Builder::part(Node* base, Node* index) {
  if (index->op == Op::Constant && rangeOf(index).high < base->type->count) return element(base, rangeOf(index).high);
  if (isZeroComposite(base)) return zero(base->type->element);
  Node* node = emit(Op::Index, {base, index}, base->type->element);
  node->space = base->space;
  return node;
}

Node* Builder::swizzle(Node* vector, std::initializer_list<uint32_t> components) {
  Node* node = emit(Op::Swizzle, {vector}, vectorType(vector->type->scalar, components.size()));
  for (size_t i = 0; i < components.size(); i++) node->number |= components.begin()[i] << (2 * i);
  return node;
}

Node* Builder::splat(Node* value, uint32_t width) {
  if (value->type->lanes == width) return value;
  const Type* type = vectorType(value->type->scalar, width);
  if (value->op == Op::Constant) {
    const Lane lane = value->value->lanes[0];
    return constant(type, isFloat(type->scalar) ? lane.f : static_cast<double>(lane.i));
  }
  const std::array<Node*, 4> parts = {value, value, value, value};
  return construct(type, std::span<Node* const>(parts.data(), width));
}

Node* Builder::convert(Node* value, ScalarKind kind) {
  const Type* from = value->type;
  if (from->scalar == kind) return value;
  if (value->op == Op::Constant && from->isScalar() && from->scalar == ScalarKind::I32 && kind == ScalarKind::U32) {
    return u32(static_cast<uint32_t>(rangeOf(value).low));
  }
  return emit(Op::Convert, {value}, withScalar(from, kind));
}

Node* Builder::unary(UnaryOp op, Node* value) {
  Node* node = emit(Op::Unary, {value}, value->type);
  node->unaryOp = op;
  return node;
}

Node* Builder::binary(BinaryOp op, Node* left, Node* right) {
  const Type* type = left->type;
  if (!left->type->isMatrix() && !right->type->isMatrix()) {
    const uint32_t width = std::max(left->type->lanes, right->type->lanes);
    left = splat(left, width);
    right = splat(right, width);
    type = isComparison(op) ? vectorType(ScalarKind::Bool, width) : left->type;
  } else if (op == BinaryOp::Multiply) {
    type = productType(left->type, right->type);
  }
  Node* node = emit(Op::Binary, {left, right}, type);
  node->binaryOp = op;
  return node;
}

Node* Builder::builtin(Builtin which, const Type* type, Operands arguments) {
  Node* node = emit(Op::Builtin, arguments, type);
  node->builtin = which;
  return node;
}

Node* Builder::select(Node* ifFalse, Node* ifTrue, Node* condition) {
  return builtin(Builtin::Select, {ifFalse, ifTrue, condition});
}

Node* Builder::clamp(Node* value, Node* low, Node* high) {
  return builtin(Builtin::Min, {builtin(Builtin::Max, {value, low}), high});
}

Node* Builder::texture(Builtin which, const Type* type, Node* texture) {
  Node* node = make(Op::Texture, type);
  node->builtin = which;
  node->operands = module_.arena.makeArray<Node*>(kTextureRoleCount);
  node->argument(TextureRole::Texture) = texture;
  return append(node);
}

void Builder::breakIf(Node* condition) {
  emit(Op::If, {condition});
  emit(Op::Break);
  emit(Op::EndIf);
}

Node* Builder::beginCounting(uint32_t count) {
  Node* counter = local(u32Type(), u32(0));
  emit(Op::Loop);
  breakIf(binary(BinaryOp::GreaterEqual, load(counter), u32(count)));
  return counter;
}

void Builder::endCounting(Node* counter) {
  emit(Op::Continuing);
  store(counter, binary(BinaryOp::Add, load(counter), u32(1)));
  emit(Op::EndLoop);
}

}  // namespace ngpu::wgsl::ir
