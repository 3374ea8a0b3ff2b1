// Reports each index and texel address of the source that is out of range. The access itself stays as it is, and the
// later passes make it safe as they always do, so results do not change.
#include "wgsl/instrument/hidden_buffers.h"
#include "wgsl/instrument/passes.h"
#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {
namespace {

constexpr TextureRole kTexelAddress[] = {TextureRole::Level, TextureRole::SampleIndex, TextureRole::ArrayIndex,
                                         TextureRole::Coords};

// `given` and `extent` are u32 scalars or vectors.
void reportUnlessBelow(Builder& b, ReportSite site, Node* given, Node* extent) {
  site.span = site.source->span;
  site.payloadWords = 2 * given->type->lanes;
  site.capacity = 1;
  site = addSite(b.module(), site);
  Node* isOutside = b.binary(BinaryOp::GreaterEqual, given, extent);
  b.emit(Op::If, {given->type->isVector() ? b.builtin(Builtin::Any, boolType(), {isOutside}) : isOutside});
  report(b, site, b.u32(site.offset), {given, extent});
  b.emit(Op::EndIf);
}

void checkIndex(Builder& b, const Node& access) {
  Node* base = access.operands[0];
  const uint32_t count = base->type->count;
  Node* index = indexOf(b, access);
  // A binding always holds the first element of a runtime-sized array.
  if (rangeOf(index).high < (count ? count : 1)) return;
  Node* length = count ? b.u32(count) : b.builtin(Builtin::ArrayLength, u32Type(), {base});
  reportUnlessBelow(b, {.kind = SiteKind::Index, .source = access.source}, index, length);
}

void checkTexel(Builder& b, const Node& call) {
  for (const TextureRole role : kTexelAddress) {
    Node* given = call.argument(role);
    if (!given || rangeOf(given).high == 0) continue;
    reportUnlessBelow(b, {.kind = SiteKind::Texel, .source = call.source, .role = role}, given,
                      extentOf(b, call, role));
  }
}

}  // namespace

void checkBounds(Module& module) {
  if (!module.options.checks.has(Check::Bounds)) return;
  findRanges(module);
  rewrite(module, [](Builder& b, Node& node) {
    if (!node.source) return &node;
    if (node.op == Op::Index || node.op == Op::Element) checkIndex(b, node);
    if (node.is(Builtin::TextureLoad) || node.is(Builtin::TextureStore) || node.is(Builtin::TextureDimensions))
      checkTexel(b, node);
    return &node;
  });
}

}  // namespace ngpu::wgsl::ir
