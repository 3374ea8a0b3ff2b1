// How much stack SwiftShader takes for a shader's values, beside its arrays and texel calls. It inlines every call and
// has few registers. A value that lives from one basic block into another keeps a slot for the whole shader, and the
// temporaries of each block share one area. Its accesses to memory branch, so they end a block too.
//
// The weights were fitted to the frames that it made for two dozen kinds of shader, and err on the large side. All are
// in bytes for one invocation.
#include <algorithm>
#include <unordered_map>
#include <utility>
#include <vector>

#include "wgsl/passes/passes.h"

namespace ngpu::wgsl::ir {
namespace {

constexpr uint64_t kSlot = 4;
constexpr uint64_t kBytesPerBranchingComponent = 8;  // Of an access to memory, or of an integer division.
constexpr uint64_t kConstruct = 16;                  // The masks of an `if`, a loop, a case or a call.
constexpr uint64_t kMergedComponent = 10;            // Of a variable, for each construct that changes it.
constexpr uint64_t kTemporariesOfBuiltin = 10;
constexpr uint64_t kConstructsAroundCall = 3;  // A guess, for the private variables that a function changes.

struct Frame {
  uint64_t lasting = 0;
  uint64_t largestBlock = 0;
  bool hasBranches = false;
};

bool isInvocationsOwn(const Node* pointer) {
  return pointer->space == Space::Function || pointer->space == Space::Private;
}

// The components that the driver handles in branches of its own.
uint64_t branchingComponentsOf(const Node& node) {
  if (node.op == Op::Load || node.op == Op::Store) {
    const Node* pointer = node.operands[0];
    return isInvocationsOwn(pointer) && !hasComputedIndex(pointer) ? 0 : componentsOf(pointer->type);
  }
  if (node.op == Op::Builtin && (isAtomicBuiltin(node.builtin) || !node.type)) return 2;
  const bool divides = node.is(BinaryOp::Divide) || node.is(BinaryOp::Remainder);
  return divides && isInteger(node.type->scalar) ? node.type->lanes : 0;
}

bool isComputed(const Node& node) {
  return node.op == Op::Convert || node.op == Op::Unary || node.op == Op::Binary || node.op == Op::Builtin ||
         node.op == Op::Index;
}

uint64_t temporariesOf(const Node& node) {
  if (!isComputed(node) || node.isPointer() || node.is(Builtin::Bitcast)) return 0;
  uint64_t components = componentsOf(node.type);
  for (const Node* operand : node.operands) {
    if (!operand->isPointer()) components = std::max(components, componentsOf(operand->type));
  }
  if (node.is(BinaryOp::Multiply) && (node.operands[0]->type->isMatrix() || node.operands[1]->type->isMatrix())) {
    return components * 4;
  }
  const bool isOneInstruction =
      node.op != Op::Builtin || node.is(Builtin::Min) || node.is(Builtin::Max) || node.is(Builtin::Abs);
  return components * (isOneInstruction                                    ? 1
                       : node.is(Builtin::Select) || node.is(Builtin::Dot) ? 3
                                                                           : kTemporariesOfBuiltin);
}

class FrameEstimator {
 public:
  explicit FrameEstimator(const Module& module) : blockOf_(module.nodeCount), frames_(module.functionStore.size()) {}

  const Frame& measure(const Function& function, bool isEntry) {
    isEntry_ = isEntry;
    frame_ = {};
    variables_ = decltype(variables_)();
    const uint32_t firstBlock = ++block_;
    temporaries_ = 0;
    for (const Node* parameter : function.parameters) blockOf_[parameter->id] = block_;
    for (const Node* node : function.code) visit(*node);
    frame_.hasBranches = block_ != firstBlock;
    return frames_[function.id] = frame_;
  }

 private:
  struct Variable {
    uint32_t blockOfDeclaration = 0;
    uint32_t blockOfLastStore = 0;
    const Node* lastTarget = nullptr;
    bool isInMemory = false;
  };

  void addTemporaries(uint64_t bytes) {
    temporaries_ += bytes;
    frame_.largestBlock = std::max(frame_.largestBlock, temporaries_);
  }

  void endBlock(uint64_t lastingBytes) {
    frame_.lasting += lastingBytes;
    block_++;
    temporaries_ = 0;
  }

  void noteUse(const Node* value) {
    if (!value || value->isPointer() || !blockOf_[value->id] || blockOf_[value->id] == block_) return;
    frame_.lasting += kSlot * componentsOf(value->type);
    blockOf_[value->id] = 0;
  }

  // A variable with fixed indices becomes values: one for each block that stores to it, and one where branches meet.
  void noteOwnAccess(const Node& node) {
    Node* pointer = node.operands[0];
    const Node* root = rootOf(pointer);
    Variable& variable = variables_[root];
    if (hasComputedIndex(pointer) && !std::exchange(variable.isInMemory, true) && !root->type->is(Trait::HasArray)) {
      frame_.lasting += kSlot * componentsOf(root->type);
    }
    if (node.op != Op::Store || variable.isInMemory) return;
    if (std::exchange(variable.lastTarget, pointer) == pointer && variable.blockOfLastStore == block_) return;
    // The parts of an array or structure are merged one by one, and a vector as a whole.
    const bool isWhole = root->type->lanes;
    const uint32_t since = std::max(variable.blockOfDeclaration, isWhole ? variable.blockOfLastStore : 0);
    uint64_t merges = open_.end() - std::upper_bound(open_.begin(), open_.end(), since);
    if (root->op != Op::Local && !isEntry_) merges += kConstructsAroundCall;
    frame_.lasting += merges * kMergedComponent * componentsOf(isWhole ? root->type : pointer->type);
    frame_.lasting += kSlot * componentsOf(pointer->type);
    variable.blockOfLastStore = block_;
  }

  void noteCall(const Frame& callee) {
    frame_.lasting += callee.lasting;
    addTemporaries(callee.largestBlock);
    if (!callee.hasBranches) return;
    endBlock(kConstruct);
    addTemporaries(callee.largestBlock);
  }

  void visit(const Node& node) {
    for (const Node* operand : node.operands) noteUse(operand);
    if (node.op == Op::Local) variables_[&node].blockOfDeclaration = block_;
    if ((node.op == Op::Load || node.op == Op::Store) && isInvocationsOwn(node.operands[0])) noteOwnAccess(node);
    if (node.op == Op::Call) noteCall(frames_[node.callee->id]);
    addTemporaries(kSlot * temporariesOf(node));
    if (const uint64_t components = branchingComponentsOf(node)) endBlock(kBytesPerBranchingComponent * components);
    if (node.op == Op::Texture || isControl(node.op))
      endBlock(opensConstruct(node.op) || node.op == Op::Case ? kConstruct : 0);
    if (opensConstruct(node.op)) open_.push_back(block_);
    if (closesConstruct(node.op)) open_.pop_back();
    blockOf_[node.id] = block_;
  }

  std::vector<uint32_t> blockOf_;  // By node id. 0 for what needs no slot, or has one.
  std::vector<Frame> frames_;      // By function id.
  std::unordered_map<const Node*, Variable> variables_;
  std::vector<uint32_t> open_;  // The first block of each open construct.
  Frame frame_;
  bool isEntry_ = false;
  uint32_t block_ = 0;
  uint64_t temporaries_ = 0;  // Of this block.
};

}  // namespace

uint64_t estimateBytesOfValues(const Module& module) {
  FrameEstimator estimator(module);
  Frame entry;
  for (const Function* function : module.functions) entry = estimator.measure(*function, function == &module.entry());
  return entry.lasting + entry.largestBlock;
}

}  // namespace ngpu::wgsl::ir
