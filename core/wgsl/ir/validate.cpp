#include "wgsl/ir/validate.h"

#include <algorithm>
#include <string_view>
#include <vector>

namespace ngpu::wgsl::ir {
namespace {

// What is wrong with a node. Empty when nothing is.
using Fault = std::string_view;

Fault unless(bool holds, Fault fault) { return holds ? Fault() : fault; }

// Passes make array and buffer types of their own, which are not interned. A buffer may be passed as one of any size.
bool isSame(const Type* a, const Type* b) {
  if (a == b) return true;
  if (!a || !b || a->kind != b->kind) return false;
  if (a->kind == TypeKind::Buffer) return true;
  return a->kind == TypeKind::Array && a->count == b->count && isSame(a->element, b->element);
}

bool isValue(const Node* node, const Type* type) { return !node->isPointer() && isSame(node->type, type); }
bool isScalar(const Node* node, ScalarKind kind) { return isValue(node, scalarType(kind)); }
const Type* storedTypeOf(const Node* pointer) {
  return pointer->type->kind == TypeKind::Atomic ? pointer->type->element : pointer->type;
}

bool hasRightOperandCount(const Node& node) {
  const size_t count = node.operands.size();
  switch (node.op) {
    case Op::Load:
    case Op::Element:
    case Op::Swizzle:
    case Op::Convert:
    case Op::Unary:
    case Op::If:
    case Op::Switch:
      return count == 1;
    case Op::Store:
    case Op::Index:
    case Op::Binary:
      return count == 2;
    case Op::EndLoop:
    case Op::Return:
      return count <= 1;
    case Op::Texture:
      return count == kTextureRoleCount && node.argument(TextureRole::Texture);
    case Op::Call:
      return count == node.callee->parameters.size();
    case Op::Construct:
    case Op::Builtin:
      return true;
    default:
      return count == 0;
  }
}

bool hasRightResult(const Node& node) {
  if (node.is(Builtin::Bitcast) && node.space == Space::Physical) return node.type;
  if (node.op == Op::Builtin || node.op == Op::Texture) return !node.isPointer() || isBufferView(node);
  if (node.op == Op::Call) return node.type == node.callee->returnType && !node.isPointer();
  if (node.op == Op::Store || isControl(node.op)) return !node.type;
  if (node.op == Op::Local) return node.type && node.space == Space::Function;
  const bool selectsPart = node.op == Op::Element || node.op == Op::Index;
  return node.type && node.space == (selectsPart ? node.operands[0]->space : Space::None);
}

bool isMadeOfItsParts(const Node& node) {
  const Type* type = node.type;
  uint32_t filled = 0;
  for (const Node* part : node.operands) {
    if (filled >= type->count) return false;
    const bool fits =
        type->isVector() ? !part->isPointer() && part->type->scalar == type->scalar : isValue(part, type->part(filled));
    if (!fits) return false;
    filled += type->isVector() ? part->type->lanes : 1;
  }
  return filled == type->count;
}

bool isWellTypedBinary(const Node& node) {
  const Type* left = node.operands[0]->type;
  const Type* right = node.operands[1]->type;
  if (node.operands[0]->isPointer() || node.operands[1]->isPointer() || !left->lanes || !right->lanes) return false;
  if (isShortCircuiting(node.binaryOp)) return false;
  if (node.is(BinaryOp::Multiply) && (left->isMatrix() || right->isMatrix())) return left->scalar == right->scalar;
  const bool isShift = node.is(BinaryOp::ShiftLeft) || node.is(BinaryOp::ShiftRight);
  return right == (isShift ? withScalar(left, ScalarKind::U32) : left) &&
         node.type == (isComparison(node.binaryOp) ? withScalar(left, ScalarKind::Bool) : left);
}

bool matchesParameters(const Node& call) {
  return std::equal(call.operands.begin(), call.operands.end(), call.callee->parameters.begin(),
                    [](const Node* a, const Node* b) { return a->space == b->space && isSame(a->type, b->type); });
}

bool isWritable(Space space) {
  return space == Space::Function || space == Space::Private || space == Space::Workgroup || space == Space::Storage ||
         space == Space::Output || space == Space::Physical;
}

Fault checkTypes(const Node& node, const Function& function) {
  const Node* first = node.operands.empty() ? nullptr : node.operands[0];
  switch (node.op) {
    case Op::Load:
      return unless(first->isPointer() && isSame(node.type, storedTypeOf(first)), "loads another type than is there");
    case Op::Store:
      if (!isWritable(first->space)) return "stores to what is not writable memory";
      return unless(isValue(node.operands[1], storedTypeOf(first)), "stores another type than is there");
    case Op::Element:
      if (node.number >= first->type->count && !first->type->is(Trait::RuntimeSized)) return "is out of bounds";
      return unless(isSame(node.type, first->type->part(node.number)), "has another type than its part");
    case Op::Index:
      if (!isScalar(node.operands[1], ScalarKind::U32)) return "has an index that is not a u32";
      return unless(isSame(node.type, first->type->element), "has another type than its part");
    case Op::Swizzle:
      for (uint32_t i = 0; i < node.type->lanes; i++) {
        if ((node.number >> (2 * i) & 3) >= first->type->count) return "is out of bounds";
      }
      return unless(isValue(first, vectorType(node.type->scalar, first->type->count)), "swizzles what is not a vector");
    case Op::Construct:
      return unless(isMadeOfItsParts(node), "is not made of its parts");
    case Op::Convert:
      return unless(first->type != node.type && isValue(first, withScalar(node.type, first->type->scalar)),
                    "does not convert to another kind of the same shape");
    case Op::Unary:
      return unless(isValue(first, node.type), "has another type than its operand");
    case Op::Binary:
      return unless(isWellTypedBinary(node), "has operands that do not fit its operator");
    case Op::Call:
      return unless(matchesParameters(node), "has arguments that do not fit the parameters");
    case Op::If:
    case Op::EndLoop:
      return unless(!first || isScalar(first, ScalarKind::Bool), "has a condition that is not a bool");
    case Op::Switch:
      return unless(isScalar(first, ScalarKind::I32) || isScalar(first, ScalarKind::U32), "selects by a non-integer");
    case Op::Return:
      return unless(first ? isValue(first, function.returnType) : !function.returnType, "returns the wrong type");
    default:
      return {};
  }
}

// Bounds checks are dropped on the word of these.
Fault checkRange(const Node& node) {
  if (node.range.low == Range().low && node.range.high == Range().high) return {};
  if (!isIntegerValue(node)) return "has a range, and is not an integer";
  const Range whole = rangeOf(node.type->scalar);
  return unless(node.range.low <= node.range.high && whole.contains(node.range.low) && whole.contains(node.range.high),
                "has a range that its type cannot hold");
}

class Validator {
 public:
  explicit Validator(const Module& module)
      : module_(module),
        isListed_(module.nodeCount),
        isInScope_(module.nodeCount),
        isDefined_(module.functionStore.size()) {}

  Status run() {
    for (const Node* global : module_.globals) isInScope_[global->id] = true;
    for (const Function* function : module_.functions) {
      NGPU_TRY(check(*function));
      isDefined_[function->id] = true;
    }
    return {};
  }

 private:
  // One part of an `if`, loop or switch.
  struct Part {
    Op opening;
    size_t firstValue;                      // In `values_`.
    size_t firstSkippableValue = SIZE_MAX;  // Of a loop's body: the first that a `continue` can jump over.
    size_t casesLeft = 0;
  };

  Status check(const Function& function) {
    variables_.assign(function.parameters.begin(), function.parameters.end());
    for (const Node* parameter : function.parameters) isInScope_[parameter->id] = true;
    hasJumped_ = false;
    for (const Node* node : function.code) {
      const Fault fault = check(*node, function);
      if (!fault.empty()) return fail(ErrorKind::Internal, "Node %{} of '{}' {}.", node->id, function.name, fault);
    }
    if (!open_.empty()) return fail(ErrorKind::Internal, "A construct in '{}' is never closed.", function.name);
    dropValuesFrom(0);
    for (const Node* variable : variables_) isInScope_[variable->id] = false;
    return {};
  }

  Fault check(const Node& node, const Function& function) {
    if (node.id >= isListed_.size() || isListed_[node.id]) return "is listed twice, or is of another module";
    isListed_[node.id] = true;
    if (node.op == Op::Constant || node.op == Op::Global || node.op == Op::Parameter) return "belongs in no list";
    if (node.replacement) return "has been replaced";
    if (node.op == Op::Call && !isDefined_[node.callee->id]) return "calls a function that does not come before";
    if (!hasRightOperandCount(node)) return "has the wrong number of operands";
    for (const Node* operand : node.operands) {
      const bool isAvailable =
          operand ? operand->op == Op::Constant || isInScope_[operand->id] : node.op == Op::Texture;
      if (!isAvailable) return "uses a value that is not defined on every path to it";
    }
    if (!hasRightResult(node)) return "has the wrong kind of result";
    for (const Fault fault : {checkTypes(node, function), checkRange(node), checkPlace(node)}) {
      if (!fault.empty()) return fault;
    }
    // A variable belongs to the whole function, wherever it is declared.
    if (node.type) isInScope_[(node.op == Op::Local ? variables_ : values_).emplace_back(&node)->id] = true;
    return {};
  }

  void dropValuesFrom(size_t first) {
    for (; values_.size() > first; values_.pop_back()) isInScope_[values_.back()->id] = false;
  }

  bool isIn(Op opening) const { return !open_.empty() && open_.back().opening == opening; }

  Fault checkPlace(const Node& node) {
    const bool endsPart = dividesConstruct(node.op) || closesConstruct(node.op);
    if (hasJumped_ && !endsPart) return "follows a jump";
    if (isIn(Op::Switch) && node.op != Op::Case) return "comes before the first case";
    hasJumped_ = isJump(node.op);
    if (endsPart) return endPart(node.op);
    if (opensConstruct(node.op)) {
      open_.push_back({node.op, values_.size(), SIZE_MAX, node.op == Op::Switch ? node.cases->cases.size() : 0});
    }
    return node.op == Op::Break || node.op == Op::Continue ? checkJump(node.op) : Fault();
  }

  Fault checkJump(Op jump) {
    const auto target = std::find_if(open_.rbegin(), open_.rend(), [&](const Part& part) {
      return part.opening == Op::Loop || part.opening == Op::Continuing ||
             (part.opening == Op::Case && jump == Op::Break);
    });
    if (target == open_.rend() || target->opening == Op::Continuing) return "has nowhere to jump to";
    if (jump == Op::Continue) {
      const size_t defined = target == open_.rbegin() ? values_.size() : (target - 1)->firstValue;
      target->firstSkippableValue = std::min(target->firstSkippableValue, defined);
    }
    return {};
  }

  bool mayEndPart(Op marker) const {
    switch (marker) {
      case Op::Else:
        return isIn(Op::If);
      case Op::EndIf:
        return isIn(Op::If) || isIn(Op::Else);
      case Op::Continuing:
        return isIn(Op::Loop);
      case Op::EndLoop:
        return isIn(Op::Continuing);
      case Op::Case:
        return (isIn(Op::Switch) || isIn(Op::Case)) && open_.back().casesLeft > 0;
      default:
        return isIn(Op::Case) && open_.back().casesLeft == 0;
    }
  }

  Fault endPart(Op marker) {
    if (!mayEndPart(marker)) return "does not belong to the construct that is open";
    Part& part = open_.back();
    dropValuesFrom(marker == Op::Continuing ? part.firstSkippableValue : part.firstValue);
    part.opening = marker;
    part.casesLeft -= marker == Op::Case;
    if (closesConstruct(marker)) open_.pop_back();
    return {};
  }

  const Module& module_;
  std::vector<bool> isListed_;   // By node id.
  std::vector<bool> isInScope_;  // By node id.
  std::vector<bool> isDefined_;  // By function id.
  std::vector<const Node*> values_;
  std::vector<const Node*> variables_;
  std::vector<Part> open_;
  bool hasJumped_ = false;
};

}  // namespace

Status validate(const Module& module) { return Validator(module).run(); }

}  // namespace ngpu::wgsl::ir
