// print(a, b...) becomes a report that holds its arguments. Each call keeps its first few records in a submission, and
// only counts the rest.
#include <algorithm>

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

void storeValue(Builder& b, Node* value, const WordLayout& layout, Node* offset) {
  if (value->type->isScalar()) {
    Node* word = wordOfScalar(b, value);
    return b.store(hiddenWord(b, HiddenBuffer::Reports, offset), word);
  }
  b.forEachPart(value->type, [&](Node* index) {
    Node* part = b.part(value, index);
    Node* distance = offsetOfPart(b, value->type, index, std::bind_front(&WordLayout::offsetOf, layout));
    storeValue(b, part, layout, plus(b, offset, distance));
  });
}

void reportArguments(Builder& b, const Node& call) {
  ReportSite site = {.kind = SiteKind::Print, .span = call.source->span, .source = call.source};
  for (const Node* argument : call.operands) site.payloadWords += WordLayout(argument->type).sizeOf(argument->type);
  site.capacity = std::clamp(kMaxPrintWordsKept / (site.payloadWords + 1), 1u, kMaxPrintsKept);
  site = addSite(b.module(), site);
  report(b, site, b.u32(site.offset), [&](Node* offset) {
    for (Node* argument : call.operands) {
      const WordLayout layout(argument->type);
      storeValue(b, argument, layout, offset);
      offset = plus(b, offset, b.u32(layout.sizeOf(argument->type)));
    }
  });
}

}  // namespace

void lowerPrint(Module& module) {
  if (!module.specialization.module->program().callsPrint) return;
  rewrite(module, [&](Builder& b, Node& node) -> Node* {
    if (!node.is(Builtin::Print)) return &node;
    if (module.options.checks.has(Check::Print)) reportArguments(b, node);
    return nullptr;
  });
}

}  // namespace ngpu::wgsl::ir
