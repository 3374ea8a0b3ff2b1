#include "wgsl/spirv/code_writer.h"

#include <utility>

#include "wgsl/spirv/names.h"

namespace ngpu::wgsl::spirv {
namespace {

using ir::Node;
using ir::Op;

// Whether the memory has another SPIR-V type than the values that are kept in it.
bool differsInLayout(const Node& pointer) {
  const TypeKind kind = pointer.type->kind;
  return layoutOf(pointer.space) == Layout::Explicit && (kind == TypeKind::Array || kind == TypeKind::Struct);
}

// The memory operands of a load or store. An access through an address must state its alignment.
std::span<const uint32_t> memoryOperandsOf(const Node& pointer) {
  static constexpr uint32_t kHalfAligned[] = {spv::MemoryAccessAlignedMask, 2};
  static constexpr uint32_t kWordAligned[] = {spv::MemoryAccessAlignedMask, 4};
  if (pointer.space != ir::Space::Physical) return {};
  return pointer.type->alignment == 2 ? kHalfAligned : kWordAligned;
}

spv::Op imageOpcode(const Node& call) {
  const bool compares = call.argument(TextureRole::DepthRef);
  const bool hasLevel = call.argument(TextureRole::Level) || call.argument(TextureRole::Ddx);
  switch (call.builtin) {
    case Builtin::TextureDimensions:
      return hasLevel ? spv::OpImageQuerySizeLod : spv::OpImageQuerySize;
    case Builtin::TextureNumLevels:
      return spv::OpImageQueryLevels;
    case Builtin::TextureNumSamples:
      return spv::OpImageQuerySamples;
    case Builtin::TextureLoad:
      return hasLevel || call.argument(TextureRole::SampleIndex) ? spv::OpImageFetch : spv::OpImageRead;
    case Builtin::TextureStore:
      return spv::OpImageWrite;
    case Builtin::TextureGather:
      return spv::OpImageGather;
    case Builtin::TextureGatherCompare:
      return spv::OpImageDrefGather;
    default:
      if (compares) return hasLevel ? spv::OpImageSampleDrefExplicitLod : spv::OpImageSampleDrefImplicitLod;
      return hasLevel ? spv::OpImageSampleExplicitLod : spv::OpImageSampleImplicitLod;
  }
}

// The optional operands of an image instruction, in their order.
constexpr std::pair<TextureRole, spv::ImageOperandsMask> kImageOperands[] = {
    {TextureRole::Bias, spv::ImageOperandsBiasMask},          {TextureRole::Level, spv::ImageOperandsLodMask},
    {TextureRole::Ddx, spv::ImageOperandsGradMask},           {TextureRole::Ddy, spv::ImageOperandsGradMask},
    {TextureRole::Offset, spv::ImageOperandsConstOffsetMask}, {TextureRole::SampleIndex, spv::ImageOperandsSampleMask},
};

}  // namespace

CodeWriter::CodeWriter(const ir::Module& module, Declarations& declarations, Id extendedInstructions)
    : declared_(declarations),
      extendedInstructions_(extendedInstructions),
      ids_(module.nodeCount),
      functionIds_(module.functionStore.size()),
      hasElse_(module.nodeCount) {
  for (const Node* global : module.globals) ids_[global->id] = declared_.variable(*global);
  for (const ir::Function* function : module.functions) functionIds_[function->id] = declared_.newId();
}

void CodeWriter::write(const ir::Function& function) {
  code_.add(spv::OpFunction, {declared_.type(function.returnType), idOf(function), spv::FunctionControlMaskNone,
                              declared_.functionType(function)});
  for (const Node* node : function.parameters)
    ids_[node->id] = emit(spv::OpFunctionParameter, declared_.typeOf(*node), {});
  label(declared_.newId());
  for (const Node* node : function.code) {
    if (node->op == Op::Local)
      ids_[node->id] = emit(spv::OpVariable, declared_.typeOf(*node), {spv::StorageClassFunction});
  }
  findElses(function);
  constructs_.assign(1, {});
  for (const Node* node : function.code) {
    if (ir::isControl(node->op)) {
      control(*node);
    } else if (node->op == Op::Store) {
      store(*node);
    } else if (node->op != Op::Local) {
      ids_[node->id] = operation(*node);
    }
  }
  if (isInBlock_ && function.returnType) {
    // Only a loop's guard can lead here, and OpUnreachable would let the driver take that away.
    terminate(spv::OpReturnValue, {declared_.zero(function.returnType)});
  }
  if (isInBlock_) terminate(spv::OpReturn);
  code_.add(spv::OpFunctionEnd);
}

Id CodeWriter::emit(spv::Op op, Id resultType, std::initializer_list<uint32_t> first, std::span<const uint32_t> rest) {
  const Id id = declared_.newId();
  code_.add(op, {resultType, id}, first, rest);
  return id;
}

Id CodeWriter::use(const Node* node) {
  Id& id = ids_[node->id];
  if (node->op == Op::Constant && !id) id = declared_.constant(*node->value);
  if (node->op != Op::Global) return id;
  if (node->space == ir::Space::Handle) return emit(spv::OpLoad, declared_.type(node->type), {id});
  return isWrapped(*node) ? emit(spv::OpAccessChain, declared_.typeOf(*node), {id, declared_.u32(0)}) : id;
}

std::span<const uint32_t> CodeWriter::useAll(std::span<Node* const> nodes) {
  scratch_.clear();
  for (const Node* node : nodes) scratch_.push_back(use(node));
  return scratch_;
}

void CodeWriter::terminate(spv::Op op, std::initializer_list<uint32_t> first, std::span<const uint32_t> rest) {
  code_.add(op, first, rest);
  isInBlock_ = false;
}

void CodeWriter::fallTo(Id target) {
  if (isInBlock_) terminate(spv::OpBranch, {target});
}

void CodeWriter::label(Id id) {
  code_.add(spv::OpLabel, {id});
  isInBlock_ = true;
}

CodeWriter::Construct& CodeWriter::open() {
  const Construct outer = constructs_.back();
  return constructs_.emplace_back(
      Construct{.merge = declared_.newId(), .breakTarget = outer.breakTarget, .continueTarget = outer.continueTarget});
}

void CodeWriter::close() {
  fallTo(constructs_.back().merge);
  label(constructs_.back().merge);
  constructs_.pop_back();
}

void CodeWriter::findElses(const ir::Function& function) {
  std::vector<const Node*> open;
  for (const Node* node : function.code) {
    if (node->op == Op::If) open.push_back(node);
    if (node->op == Op::Else) hasElse_[open.back()->id] = true;
    if (node->op == Op::EndIf) open.pop_back();
  }
}

void CodeWriter::control(const Node& node) {
  const std::span<const uint32_t> operands = useAll(node.operands);
  const Construct inner = constructs_.back();
  switch (node.op) {
    case Op::If: {
      Construct& branch = open();
      const Id then = declared_.newId();
      branch.next = hasElse_[node.id] ? declared_.newId() : branch.merge;
      code_.add(spv::OpSelectionMerge, {branch.merge, spv::SelectionControlMaskNone});
      terminate(spv::OpBranchConditional, {operands[0], then, branch.next});
      return label(then);
    }
    case Op::Else:
    case Op::Case:
      fallTo(inner.merge);
      return label(constructs_.back().next++);
    case Op::Loop: {
      Construct& loop = open();
      loop.header = declared_.newId();
      loop.breakTarget = loop.merge;
      loop.continueTarget = declared_.newId();
      const Id body = declared_.newId();
      fallTo(loop.header);
      label(loop.header);
      const uint32_t hint = node.staysRolled ? spv::LoopControlDontUnrollMask : spv::LoopControlMaskNone;
      code_.add(spv::OpLoopMerge, {loop.merge, loop.continueTarget, hint});
      fallTo(body);
      return label(body);
    }
    case Op::Continuing:
      fallTo(inner.continueTarget);
      return label(inner.continueTarget);
    case Op::EndLoop:
      if (!operands.empty()) terminate(spv::OpBranchConditional, {operands[0], inner.merge, inner.header});
      fallTo(inner.header);
      return close();
    case Op::Switch:
      return beginSwitch(node, operands[0]);
    case Op::Break:
      return fallTo(inner.breakTarget);
    case Op::Continue:
      return fallTo(inner.continueTarget);
    case Op::Return:
      return terminate(operands.empty() ? spv::OpReturn : spv::OpReturnValue, {}, operands);
    case Op::Discard:
      declared_.require(spv::CapabilityDemoteToHelperInvocation);
      return code_.add(spv::OpDemoteToHelperInvocation);
    default:
      return close();
  }
}

// The cases get consecutive labels.
void CodeWriter::beginSwitch(const Node& node, Id selector) {
  Construct& selection = open();
  selection.breakTarget = selection.merge;
  selection.next = declared_.bound();
  Id fallback = selection.merge;
  Words targets;
  for (const SwitchCase& each : node.cases->cases) {
    const Id id = declared_.newId();
    if (each.isDefault) {
      fallback = id;
      continue;
    }
    for (const uint32_t value : each.values) targets.insert(targets.end(), {value, id});
  }
  code_.add(spv::OpSelectionMerge, {selection.merge, spv::SelectionControlMaskNone});
  terminate(spv::OpSwitch, {selector, fallback}, targets);
}

Id CodeWriter::operation(const Node& node) {
  if (node.op == Op::Load) return load(node);
  if (node.op == Op::Builtin) return builtin(node);
  if (node.op == Op::Texture) return texture(node);
  const Id type = declared_.typeOf(node);
  const std::span<const uint32_t> operands = useAll(node.operands);
  switch (node.op) {
    case Op::Element:
      if (node.isPointer()) return emit(spv::OpAccessChain, type, {operands[0], declared_.u32(node.number)});
      return emit(spv::OpCompositeExtract, type, {operands[0], node.number});
    case Op::Index:
      return emit(node.isPointer() ? spv::OpAccessChain : spv::OpVectorExtractDynamic, type, {}, operands);
    case Op::Swizzle: {
      const uint32_t bits = node.number;
      const uint32_t components[] = {bits & 3, bits >> 2 & 3, bits >> 4 & 3, bits >> 6 & 3};
      return emit(spv::OpVectorShuffle, type, {operands[0], operands[0]}, {components, node.type->count});
    }
    case Op::Construct:
      return emit(spv::OpCompositeConstruct, type, {}, operands);
    case Op::Convert:
      return emit(conversionOpcode(node.operands[0]->type->scalar, node.type->scalar), type, {}, operands);
    case Op::Unary:
      return emit(opcodeOf(node.unaryOp, node.type->scalar), type, {}, operands);
    case Op::Binary:
      return binary(node, operands[0], operands[1]);
    default:
      return emit(spv::OpFunctionCall, type, {idOf(*node.callee)}, operands);
  }
}

Id CodeWriter::load(const Node& node) {
  const Node* pointer = node.operands[0];
  const Id value = emit(spv::OpLoad, declared_.type(node.type, layoutOf(pointer->space)), {use(pointer)},
                        memoryOperandsOf(*pointer));
  return differsInLayout(*pointer) ? emit(spv::OpCopyLogical, declared_.type(node.type), {value}) : value;
}

void CodeWriter::store(const Node& node) {
  const Node* pointer = node.operands[0];
  Id value = use(node.operands[1]);
  if (differsInLayout(*pointer))
    value = emit(spv::OpCopyLogical, declared_.type(pointer->type, Layout::Explicit), {value});
  code_.add(spv::OpStore, {use(pointer), value}, memoryOperandsOf(*pointer));
}

Id CodeWriter::binary(const Node& node, Id left, Id right) {
  const Type* leftType = node.operands[0]->type;
  const Type* rightType = node.operands[1]->type;
  const Id type = declared_.type(node.type);
  if (leftType->isMatrix()) {
    if (rightType->isScalar()) return emit(spv::OpMatrixTimesScalar, type, {left, right});
    return emit(rightType->isVector() ? spv::OpMatrixTimesVector : spv::OpMatrixTimesMatrix, type, {left, right});
  }
  if (!rightType->isMatrix()) return emit(opcodeOf(node.binaryOp, leftType->scalar), type, {left, right});
  if (leftType->isScalar()) return emit(spv::OpMatrixTimesScalar, type, {right, left});
  return emit(spv::OpVectorTimesMatrix, type, {left, right});
}

Id CodeWriter::builtin(const Node& node) {
  if (node.builtin == Builtin::ArrayLength) return arrayLength(node);
  const Node* first = node.operands.empty() ? nullptr : node.operands[0];
  const Instruction instruction = instructionOf(node.builtin, first ? first->type->scalar : ScalarKind::Bool);
  const auto op = static_cast<spv::Op>(instruction.opcode);
  const std::span<const uint32_t> arguments = useAll(node.operands);
  const Id type = declared_.typeOf(node);
  declared_.require(instruction.capability);
  switch (instruction.form) {
    case Form::Core:
      if (op == spv::OpSelect) return emit(op, type, {arguments[2], arguments[1], arguments[0]});
      return emit(op, type, {}, arguments);
    case Form::Extended:
      return emit(spv::OpExtInst, type, {extendedInstructions_, instruction.opcode}, arguments);
    case Form::Atomic: {
      const Id scope = declared_.u32(first->space == ir::Space::Workgroup ? spv::ScopeWorkgroup : spv::ScopeDevice);
      const Id relaxed = declared_.u32(spv::MemorySemanticsMaskNone);
      if (op == spv::OpAtomicCompareExchange) {
        return emit(op, type, {arguments[0], scope, relaxed, relaxed, arguments[2], arguments[1]});
      }
      if (first->type->is(Trait::HasWideAtomic)) {
        const Id wide = declared_.type(first->type);
        return emit(op, wide, {arguments[0], scope, relaxed, emit(spv::OpBitcast, wide, {arguments[1]})});
      }
      if (op != spv::OpAtomicStore) return emit(op, type, {arguments[0], scope, relaxed}, arguments.subspan(1));
      code_.add(op, {arguments[0], scope, relaxed, arguments[1]});
      return 0;
    }
    case Form::Subgroup:
      if (instruction.literal == kNoLiteral) return emit(op, type, {declared_.u32(spv::ScopeSubgroup)}, arguments);
      return emit(op, type, {declared_.u32(spv::ScopeSubgroup), instruction.literal}, arguments);
    case Form::QuadSwap:
      return emit(op, type, {declared_.u32(spv::ScopeSubgroup), arguments[0], declared_.u32(instruction.literal)});
    case Form::Packed:
      declared_.require(spv::CapabilityDotProductInput4x8BitPacked);
      return emit(op, type, {arguments[0], arguments[1], spv::PackedVectorFormatPackedVectorFormat4x8Bit});
    case Form::Barrier: {
      const Id scope = declared_.u32(spv::ScopeWorkgroup);
      code_.add(op, {scope, scope, declared_.u32(instruction.literal | spv::MemorySemanticsAcquireReleaseMask)});
      break;
    }
  }
  return 0;
}

// The instruction takes the buffer's structure and the number of the member, which is 0 in a wrapper.
Id CodeWriter::arrayLength(const Node& node) {
  Node* array = node.operands[0];
  const uint32_t member = array->op == Op::Element ? array->number : 0;
  return emit(spv::OpArrayLength, declared_.type(node.type), {variableOf(*ir::rootOf(array)), member});
}

Id CodeWriter::texture(const Node& node) {
  const spv::Op op = imageOpcode(node);
  Id image = use(node.argument(TextureRole::Texture));
  if (const Node* sampler = node.argument(TextureRole::Sampler)) {
    const Id type = declared_.sampledImageType(node.argument(TextureRole::Texture)->type);
    image = emit(spv::OpSampledImage, type, {image, use(sampler)});
  }
  Words operands;
  if (!node.argument(TextureRole::Coords)) {
    declared_.require(spv::CapabilityImageQuery);
    if (const Node* level = node.argument(TextureRole::Level)) operands.push_back(use(level));
    return emit(op, declared_.type(node.type), {image}, operands);
  }
  for (const TextureRole role :
       {TextureRole::Coords, TextureRole::Component, TextureRole::DepthRef, TextureRole::Texel}) {
    if (node.argument(role)) operands.push_back(use(node.argument(role)));
  }
  const size_t mask = operands.size();
  for (const auto& [role, bit] : kImageOperands) {
    if (!node.argument(role)) continue;
    if (operands.size() == mask) operands.push_back(0);
    operands[mask] |= bit;
    operands.push_back(use(node.argument(role)));
  }
  if (node.type) return emit(op, declared_.type(node.type), {image}, operands);
  code_.add(op, {image}, operands);
  return 0;
}

}  // namespace ngpu::wgsl::spirv
