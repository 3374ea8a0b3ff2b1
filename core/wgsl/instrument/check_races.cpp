// Reports two invocations that touch the same workgroup memory, one of them writing, with no barrier in between.
//
// Each scalar or vector of workgroup memory has a cell in the shadow buffer: WGSL lets a write to one component touch
// its whole vector. A cell holds the tags of the last writer and of the last two different readers. An access leaves
// its tag and then looks at the others, so whichever of two accesses comes second finds the first.
//
// A tag is (stamp, invocation, access), from the high bits to the low. The stamp changes at each barrier, so cells need
// no clearing. The shadow has a bounded number of slots, and workgroups that share one never have the same stamp.
#include <algorithm>
#include <bit>
#include <iterator>
#include <unordered_map>

#include "wgsl/instrument/hidden_buffers.h"
#include "wgsl/instrument/passes.h"

namespace ngpu::wgsl::ir {
namespace {

constexpr uint32_t kShadowWords = 4 << 20;
// Each access has this many report sites, so that its races with different accesses seldom hide each other.
constexpr uint32_t kSitesPerAccess = 4;

enum CellWord : uint32_t { kWriter, kLastReader, kEarlierReader, kWordsPerCell };

bool isCell(const Type* type) { return type->isScalar() || type->isVector() || type->kind == TypeKind::Atomic; }

// The largest number of bytes that divides the offset of every cell.
uint32_t granuleOf(const Type* type) {
  if (isCell(type)) return type->alignment;
  if (type->kind != TypeKind::Struct) return granuleOf(type->element);
  uint32_t granule = type->alignment;
  for (const Member& member : type->members) granule = std::min(granule, granuleOf(member.type));
  return granule;
}

// Atomics are reached through builtins, so they never come here.
bool accessesWorkgroupMemory(const Node& node) {
  return (node.op == Op::Load || node.op == Op::Store) && node.operands[0]->space == Space::Workgroup;
}

Node* gridInput(Builder& b, BuiltinValue builtin, std::string_view name) {
  return b.load(b.builtinInput(builtin, vectorType(ScalarKind::U32, 3), name));
}

Node* localIndex(Builder& b) {
  return b.load(b.builtinInput(BuiltinValue::LocalInvocationIndex, u32Type(), "local_invocation_index"));
}

class RaceChecker {
 public:
  explicit RaceChecker(Module& module) : module_(module), hidden_(module.hidden) {}

  void run() {
    const auto [x, y, z] = module_.specialization.workgroupSize;
    invocationBits_ = std::bit_width(x * y * z - 1);
    if (invocationBits_ == 0 || !survey()) return;
    hidden_.shadowSlots = std::max(kShadowWords / hidden_.shadowSlotWords, 1u);
    limitSite_ = addSite(module_, {.kind = SiteKind::RaceLimit, .span = spanOfEntryPoint(module_)});
    prepend(module_, module_.entry(), [this](Builder& b) { start(b); });
    rewrite(module_, [this](Builder& b, Node& node) {
      if (node.is(Builtin::WorkgroupBarrier)) advanceStamp(b);
      if (const auto found = accesses_.find(&node); found != accesses_.end()) check(b, node, found->second);
      return &node;
    });
  }

 private:
  // The cells of one variable.
  struct Region {
    uint32_t firstCell = 0;
    uint32_t granule = 0;

    uint32_t operator()(const Type* type, uint32_t part) const {
      return WordLayout::byteOffsetOf(type, part) / granule;
    }
  };

  // Lays out the variables that something writes, and numbers their accesses. False if there are none.
  bool survey() {
    std::vector<Node*> found;
    for (const Function* function : module_.functions) {
      std::copy_if(function->code.begin(), function->code.end(), std::back_inserter(found),
                   [](const Node* node) { return accessesWorkgroupMemory(*node); });
    }
    for (const Node* node : found) {
      const Node* variable = rootOf(node->operands[0]);
      if (node->op != Op::Store || regions_.contains(variable)) continue;
      const uint32_t granule = granuleOf(variable->type);
      regions_[variable] = {hidden_.shadowSlotWords / kWordsPerCell, granule};
      hidden_.shadowSlotWords += (variable->type->size + granule - 1) / granule * kWordsPerCell;
    }
    firstSite_ = hidden_.sites.size();
    for (const Node* node : found) {
      const Node* variable = rootOf(node->operands[0]);
      if (!regions_.contains(variable)) continue;
      accesses_.emplace(node, accesses_.size());
      const ReportSite site = {.kind = SiteKind::Race,
                               .span = node->source ? node->source->span : spanOfEntryPoint(module_),
                               .isWrite = node->op == Op::Store,
                               .variable = variable->global->name,
                               .payloadWords = 2,
                               .capacity = 1};
      for (uint32_t i = 0; i < kSitesPerAccess; i++) addSite(module_, site);
    }
    accessBits_ = std::bit_width(accesses_.size());
    return !accesses_.empty();
  }

  uint32_t stampShift() const { return std::min(invocationBits_ + accessBits_, 31u); }
  Node* isStampValid(Builder& b, Node* stamp) const {
    return b.binary(BinaryOp::LessEqual, stamp, b.u32(UINT32_MAX >> stampShift()));
  }

  static Node* keep(Builder& b, std::string_view name, Node* value) {
    Node* variable = b.global(Space::Private, u32Type(), {.name = name});
    b.store(variable, value);
    return variable;
  }

  // Of the n workgroups that share a slot, number k has the stamps k + 1, k + 1 + n, and so on.
  void start(Builder& b) {
    Node* id = gridInput(b, BuiltinValue::WorkgroupId, "workgroup_id");
    Node* grid = gridInput(b, BuiltinValue::NumWorkgroups, "num_workgroups");
    Node* index = b.element(id, 2);
    Node* total = b.element(grid, 2);
    for (const uint32_t axis : {1, 0}) {
      Node* extent = b.element(grid, axis);
      index = b.binary(BinaryOp::Multiply, index, extent);
      index = plus(b, index, b.element(id, axis));
      total = b.binary(BinaryOp::Multiply, total, extent);
    }
    Node* slots = b.u32(hidden_.shadowSlots);
    slot_ = keep(b, "race.slot", times(b, b.binary(BinaryOp::Remainder, index, slots), hidden_.shadowSlotWords));
    stamp_ = keep(b, "race.stamp", plus(b, b.binary(BinaryOp::Divide, index, slots), b.u32(1)));
    step_ = keep(b, "race.step", plus(b, b.binary(BinaryOp::Divide, total, slots), b.u32(1)));
  }

  // A stamp that has outgrown its bits stays as it is, and turns the check off.
  void advanceStamp(Builder& b) const {
    Node* stamp = b.load(stamp_);
    b.emit(Op::If, {isStampValid(b, stamp)});
    Node* next = plus(b, stamp, b.load(step_));
    b.store(stamp_, next);
    Node* hasRunOut = b.unary(UnaryOp::Not, isStampValid(b, next));
    Node* isFirst = b.binary(BinaryOp::Equal, localIndex(b), b.u32(0));
    b.emit(Op::If, {b.binary(BinaryOp::And, hasRunOut, isFirst)});
    countOccurrence(b, b.u32(limitSite_.offset));
    b.emit(Op::EndIf);
    b.emit(Op::EndIf);
  }

  void check(Builder& b, const Node& access, uint32_t number) const {
    Node* pointer = access.operands[0];
    if (pointer->op != Op::Global && pointer->operands[0]->type->isVector()) pointer = pointer->operands[0];
    const Region& region = regions_.at(rootOf(pointer));
    Node* stamp = b.load(stamp_);
    Node* isChecked = isStampValid(b, stamp);
    Node* cell = b.u32(region.firstCell);
    for (const Node* step = pointer; step->op != Op::Global; step = step->operands[0]) {
      const Type* whole = step->operands[0]->type;
      Node* index = indexOf(b, *step);
      // An access out of range is a matter for the other check. It has no memory of its own to race on.
      if (rangeOf(index).high >= whole->count)
        isChecked = b.binary(BinaryOp::And, isChecked, b.binary(BinaryOp::Less, index, b.u32(whole->count)));
      cell = plus(b, cell, offsetOfPart(b, whole, index, region));
    }
    b.emit(Op::If, {isChecked});
    Node* tag = plus(b, times(b, stamp, 1u << stampShift()), b.u32(number));
    tag = plus(b, tag, times(b, localIndex(b), 1u << accessBits_));
    checkCells(b, pointer->type, cell, region, [&](Node* one) { checkCell(b, one, tag, number); });
    b.emit(Op::EndIf);
  }

  static void checkCells(Builder& b, const Type* type, Node* first, const Region& region,
                         const std::function<void(Node*)>& checkOne) {
    if (isCell(type)) return checkOne(first);
    b.forEachPart(type, [&](Node* index) {
      const Type* part = type->part(index->op == Op::Constant ? rangeOf(index).high : 0);
      checkCells(b, part, plus(b, first, offsetOfPart(b, type, index, region)), region, checkOne);
    });
  }

  // Whether the tags have the same stamp and different invocations.
  Node* conflicts(Builder& b, Node* tag, Node* other) const {
    Node* difference = b.binary(BinaryOp::ShiftRight, b.binary(BinaryOp::Xor, tag, other), b.u32(accessBits_));
    return b.binary(BinaryOp::Less, b.binary(BinaryOp::Subtract, difference, b.u32(1)),
                    b.u32((1u << invocationBits_) - 1));
  }

  void checkCell(Builder& b, Node* cell, Node* tag, uint32_t number) const {
    const ReportSite& site = hidden_.sites[firstSite_ + number * kSitesPerAccess];
    Node* offset = times(b, cell, kWordsPerCell);
    offset = plus(b, offset, b.load(slot_));
    const auto word = [&](CellWord which) {
      return hiddenWord(b, HiddenBuffer::Shadow, plus(b, offset, b.u32(which)));
    };
    const auto load = [&](CellWord which) { return b.builtin(Builtin::AtomicLoad, u32Type(), {word(which)}); };

    Node* other = b.builtin(Builtin::AtomicExchange, u32Type(), {word(site.isWrite ? kWriter : kLastReader), tag});
    if (site.isWrite) {
      for (const CellWord which : {kLastReader, kEarlierReader}) {
        Node* reader = load(which);
        other = b.select(other, reader, conflicts(b, tag, reader));
      }
    } else {
      b.emit(Op::If, {conflicts(b, tag, other)});
      b.builtin(Builtin::AtomicStore, nullptr, {word(kEarlierReader), other});
      b.emit(Op::EndIf);
      other = load(kWriter);
    }
    b.emit(Op::If, {conflicts(b, tag, other)});
    reportRace(b, number, other);
    b.emit(Op::EndIf);
  }

  void reportRace(Builder& b, uint32_t number, Node* otherTag) const {
    const ReportSite* sites = &hidden_.sites[firstSite_ + number * kSitesPerAccess];
    Node* access = b.binary(BinaryOp::And, otherTag, b.u32((1u << accessBits_) - 1));
    Node* invocation = b.binary(BinaryOp::And, b.binary(BinaryOp::ShiftRight, otherTag, b.u32(accessBits_)),
                                b.u32((1u << invocationBits_) - 1));
    Node* otherSite = plus(b, times(b, access, kSitesPerAccess), b.u32(firstSite_));
    Node* choice = b.binary(BinaryOp::Remainder, access, b.u32(kSitesPerAccess));
    Node* offset = plus(b, times(b, choice, sites[1].offset - sites[0].offset), b.u32(sites[0].offset));
    report(b, sites[0], offset, {otherSite, invocation});
  }

  Module& module_;
  HiddenData& hidden_;
  std::unordered_map<const Node*, Region> regions_;
  std::unordered_map<const Node*, uint32_t> accesses_;
  uint32_t firstSite_ = 0;
  ReportSite limitSite_;
  uint32_t invocationBits_ = 0;
  uint32_t accessBits_ = 0;
  // Private variables.
  Node* slot_ = nullptr;  // Its offset in the shadow.
  Node* stamp_ = nullptr;
  Node* step_ = nullptr;
};

}  // namespace

void checkRaces(Module& module) {
  if (module.options.checks.has(Check::Races) && module.stage() == Stage::Compute) RaceChecker(module).run();
}

}  // namespace ngpu::wgsl::ir
