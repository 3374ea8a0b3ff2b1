// print(a, b...) becomes a report that holds its arguments. Each call keeps its first few records in a submission, and
// only counts the rest.
#include <algorithm>
#include <functional>
#include <vector>

#include "wgsl/instrument/hidden_buffers.h"
#include "wgsl/instrument/passes.h"

namespace ngpu::wgsl::ir {
namespace {

constexpr uint32_t kMaxPrintsKept = 256;
// A call keeps fewer records when they would take more than this, but always one.
constexpr uint32_t kMaxPrintWordsKept = 16384;

Node* wordOfScalar(Builder& b, Node* scalar) {
  if (!isFloat(scalar->type->scalar)) return b.convert(scalar, ScalarKind::U32);
  return b.builtin(Builtin::Bitcast, u32Type(), {b.convert(scalar, ScalarKind::F32)});
}

// `value` may be a pointer, which `source` then loads from.
void storeValue(Builder& b, Node* value, const Expr* source, const WordLayout& layout, Node* offset) {
  if (value->type->isScalar()) {
    if (value->isPointer()) {
      value = b.load(value);
      value->source = source;
    }
    Node* word = wordOfScalar(b, value);
    return b.store(hiddenWord(b, HiddenBuffer::Reports, offset), word);
  }
  b.forEachPart(value->type, [&](Node* index) {
    Node* part = b.part(value, index);
    Node* distance = offsetOfPart(b, value->type, index, std::bind_front(&WordLayout::offsetOf, layout));
    storeValue(b, part, source, layout, plus(b, offset, distance));
  });
}

// A driver is slow to compile the load of a large value, so one that is still in memory is read from there in parts.
void reportArguments(Builder& b, const Node& call, const std::vector<const Node*>& currentLoads) {
  ReportSite site = {.kind = SiteKind::Print, .span = call.source->span, .source = call.source};
  for (const Node* argument : call.operands) site.payloadWords += WordLayout(argument->type).sizeOf(argument->type);
  site.capacity = std::clamp(kMaxPrintWordsKept / (site.payloadWords + 1), 1u, kMaxPrintsKept);
  site = addSite(b.module(), site);
  report(b, site, b.u32(site.offset), [&](Node* offset) {
    for (Node* argument : call.operands) {
      const WordLayout layout(argument->type);
      const bool isInMemory = std::find(currentLoads.begin(), currentLoads.end(), argument) != currentLoads.end();
      storeValue(b, isInMemory ? argument->operands[0] : argument, argument->source, layout, offset);
      offset = plus(b, offset, b.u32(layout.sizeOf(argument->type)));
    }
  });
}

}  // namespace

void lowerPrint(Module& module) {
  if (!module.specialization.module->program().callsPrint) return;
  std::vector<const Node*> currentLoads;  // Of arrays and structures, since the last node that may change memory.
  rewrite(module, [&](Builder& b, Node& node) -> Node* {
    if (node.op == Op::Load && !node.type->lanes) currentLoads.push_back(&node);
    if (node.op == Op::Call || (!node.type && !node.is(Builtin::Print))) currentLoads.clear();
    if (!node.is(Builtin::Print)) return &node;
    if (module.options.checks.has(Check::Print)) reportArguments(b, node, currentLoads);
    return nullptr;
  });
}

}  // namespace ngpu::wgsl::ir
