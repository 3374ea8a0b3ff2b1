#include "wgsl/instrument/hidden_buffers.h"

#include <string_view>

#include "wgsl/instrument/passes.h"
#include "wgsl/passes/push_constants.h"

namespace ngpu::wgsl::ir {
namespace {

// By HiddenBuffer.
constexpr std::string_view kAddressNames[kHiddenBufferCount] = {"reports.address", "tables.address", "shadow.address"};

const Type* hiddenAddressType() { return vectorType(ScalarKind::U32, 2); }

// struct { words: array<atomic<u32>, kMaxHiddenWords> }
const Type* hiddenBlockType() {
  constexpr uint32_t kSize = 4 * kMaxHiddenWords;
  static const Type kWord = {
      .kind = TypeKind::Atomic, .scalar = ScalarKind::U32, .size = 4, .alignment = 4, .element = u32Type()};
  static const Type kWords = {.kind = TypeKind::Array,
                              .scalar = ScalarKind::U32,
                              .count = kMaxHiddenWords,
                              .size = kSize,
                              .alignment = 4,
                              .stride = 4,
                              .element = &kWord};
  static const Member kMember = {.name = "words", .type = &kWords};
  static const Type kBlock = {
      .kind = TypeKind::Struct, .count = 1, .size = kSize, .alignment = 4, .name = "Hidden", .members = {&kMember, 1}};
  return &kBlock;
}

bool isConstant(const Node* node, int64_t value) { return node->op == Op::Constant && rangeOf(node).high == value; }

std::vector<Node*> loadInvocation(Builder& b) {
  const auto load = [&](BuiltinValue builtin, const Type* type, std::string_view name) {
    return b.load(b.builtinInput(builtin, type, name));
  };
  switch (b.module().stage()) {
    case Stage::Compute:
      return {load(BuiltinValue::GlobalInvocationId, vectorType(ScalarKind::U32, 3), "global_invocation_id")};
    case Stage::Vertex:
      return {load(BuiltinValue::VertexIndex, u32Type(), "vertex_index"),
              load(BuiltinValue::InstanceIndex, u32Type(), "instance_index")};
    default:
      return {b.convert(b.swizzle(load(BuiltinValue::Position, vectorType(ScalarKind::F32, 4), "position"), {0, 1}),
                        ScalarKind::U32)};
  }
}

void storeIntegers(Builder& b, Node* offset, const std::vector<Node*>& values) {
  uint32_t position = 0;
  for (Node* value : values) {
    for (uint32_t lane = 0; lane < value->type->lanes; lane++) {
      Node* word = value->type->isScalar() ? value : b.element(value, lane);
      b.store(hiddenWord(b, HiddenBuffer::Reports, plus(b, offset, b.u32(position++))), word);
    }
  }
}

}  // namespace

Node* hiddenAddress(Builder& b, HiddenBuffer buffer) {
  const auto index = static_cast<size_t>(buffer);
  Node*& variable = b.module().hiddenAddresses[index];
  if (!variable) variable = b.global(Space::Private, hiddenAddressType(), {.name = kAddressNames[index]});
  return b.load(variable);
}

Node* hiddenWord(Builder& b, HiddenBuffer buffer, Node* offset) {
  Node* block = b.builtin(Builtin::Bitcast, hiddenBlockType(), {hiddenAddress(b, buffer)});
  block->space = Space::Physical;
  return b.part(b.element(block, 0), offset);
}

Node* plus(Builder& b, Node* left, Node* right) {
  if (isConstant(left, 0)) return right;
  if (isConstant(right, 0)) return left;
  if (left->op != Op::Constant || right->op != Op::Constant) return b.binary(BinaryOp::Add, left, right);
  return b.u32(rangeOf(left).high + rangeOf(right).high);
}

Node* times(Builder& b, Node* left, uint32_t right) {
  if (left->op == Op::Constant) return b.u32(static_cast<uint32_t>(rangeOf(left).high) * right);
  return right == 1 ? left : b.binary(BinaryOp::Multiply, left, b.u32(right));
}

ReportSite addSite(Module& module, ReportSite site) {
  HiddenData& hidden = module.hidden;
  site.offset = hidden.reportWords;
  hidden.reportWords += 1 + uint64_t{site.capacity} * (invocationWords(module.stage()) + site.payloadWords);
  hidden.shader = module.specialization;
  return hidden.sites.emplace_back(site);
}

Span spanOfEntryPoint(const Module& module) {
  return module.specialization.module->program().shaderOf(*module.specialization.entryPoint).entry->span;
}

Node* countOccurrence(Builder& b, Node* offset) {
  return b.builtin(Builtin::AtomicAdd, u32Type(), {hiddenWord(b, HiddenBuffer::Reports, offset), b.u32(1)});
}

void report(Builder& b, const ReportSite& site, Node* offset, const std::function<void(Node*)>& writePayload) {
  const uint32_t header = invocationWords(b.module().stage());
  Node* position = countOccurrence(b, offset);
  b.emit(Op::If, {b.binary(BinaryOp::Less, position, b.u32(site.capacity))});
  Node* record = plus(b, offset, b.u32(1));
  if (site.capacity > 1) record = plus(b, record, times(b, position, header + site.payloadWords));
  storeIntegers(b, record, loadInvocation(b));
  writePayload(plus(b, record, b.u32(header)));
  b.emit(Op::EndIf);
}

void report(Builder& b, const ReportSite& site, Node* offset, const std::vector<Node*>& payload) {
  report(b, site, offset, [&](Node* start) { storeIntegers(b, start, payload); });
}

// The addresses are kept in private variables until here, because push constants must be added in order of offset.
void loadHiddenAddresses(Module& module) {
  std::vector<Member> members;
  std::vector<Node*> variables;
  for (uint32_t i = 0; i < kHiddenBufferCount; i++) {
    if (!module.hiddenAddresses[i]) continue;
    variables.push_back(module.hiddenAddresses[i]);
    members.push_back({.name = kAddressNames[i],
                       .type = hiddenAddressType(),
                       .offset = module.options.hiddenAddressOffset + i * hiddenAddressType()->size});
  }
  if (members.empty()) return;
  const PushConstants addresses = addPushConstants(module, members);
  prepend(module, module.entry(), [&](Builder& b) {
    for (uint32_t i = 0; i < variables.size(); i++) b.store(variables[i], addresses.load(b, i));
  });
}

Status checkHiddenSizes(const Module& module) {
  if (module.hidden.reportWords <= kMaxHiddenWords) return {};
  return fail(ErrorKind::Internal, "The shader's calls of print() need more than {} MiB for their output.",
              4 * kMaxHiddenWords >> 20);
}

}  // namespace ngpu::wgsl::ir
