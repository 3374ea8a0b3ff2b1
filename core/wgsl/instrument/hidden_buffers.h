// The code by which passes reach the hidden buffers, and write reports.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "wgsl/ir/builder.h"

namespace ngpu::wgsl::ir {

// Of any hidden buffer.
constexpr uint32_t kMaxHiddenWords = 1 << 24;

// A vec2u, with the low half first.
Node* hiddenAddress(Builder& b, HiddenBuffer buffer);
// A pointer to the atomic<u32> at `offset` words.
Node* hiddenWord(Builder& b, HiddenBuffer buffer, Node* offset);

// Sums and products of u32, which append nothing when they can be folded.
Node* plus(Builder& b, Node* left, Node* right);
Node* times(Builder& b, Node* left, uint32_t right);

// The offset of a part from that of its composite, in units of `offsetOf(type, part)`. `index` must be in bounds.
template <class OffsetOf>
Node* offsetOfPart(Builder& b, const Type* type, Node* index, OffsetOf offsetOf) {
  if (index->op == Op::Constant) return b.u32(offsetOf(type, rangeOf(index).high));
  return times(b, index, offsetOf(type, 1));
}

// What an Element or Index selects by.
inline Node* indexOf(Builder& b, const Node& part) {
  return part.op == Op::Index ? part.operands[1] : b.u32(part.number);
}

// Gives the site its room in the report buffer.
ReportSite addSite(Module& module, ReportSite site);
// Where the entry point is declared, for a report that has no better place.
Span spanOfEntryPoint(const Module& module);

// Counts an occurrence at the site whose count is at `offset`, and gives the number of earlier ones.
Node* countOccurrence(Builder& b, Node* offset);
// Counts one, and writes a record if there is room. `writePayload` is given the offset of the record's payload.
// `offset` is that of `site`, or of another site with records of the same size.
void report(Builder& b, const ReportSite& site, Node* offset, const std::function<void(Node*)>& writePayload);
// The same, for a payload of u32 scalars and vectors.
void report(Builder& b, const ReportSite& site, Node* offset, const std::vector<Node*>& payload);

}  // namespace ngpu::wgsl::ir
