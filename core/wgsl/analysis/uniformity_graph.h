// The graph of one function's uniformity analysis, and the values that its variables have along the way.
//
// An edge from A to B says: A is uniform only if B is.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <span>
#include <vector>

#include "wgsl/program.h"

namespace ngpu::wgsl {

using Node = uint32_t;

// What a node stands for, as far as a message needs to know.
enum class Cause : uint8_t {
  None,
  Condition,      // Control flow depends on the expression.
  Assignment,     // The expression is the target.
  MutableMemory,  // The expression loads from it.
  StageInput,     // The expression names it.
  CallResult,
  CallWrite,  // The expression is the pointer argument.
};

class UniformityGraph {
 public:
  static constexpr Node kMayBeNonUniform = 0;
  static constexpr Node kStart = 1;

  void reset();

  Node add(std::initializer_list<Node> edges, Cause cause = Cause::None, const Expr* expr = nullptr);
  void addEdge(Node from, Node to);
  // A node that is uniform only if both are.
  Node both(Node a, Node b) { return a == b ? a : add({a, b}); }

  // Searches share what they have reached until forgetReached().
  void forgetReached() { search_++; }
  // The nodes that no earlier search has reached, nearest first. Valid until the next search.
  std::span<const Node> searchFrom(Node start);
  bool isReached(Node node) const { return nodes_[node].search == search_; }

  struct Step {
    Cause cause;
    const Expr* expr;
  };
  // The causes along the way by which a search came to the node, from its start on.
  std::vector<Step> stepsTo(Node node) const;

 private:
  struct NodeData {
    uint32_t lastEdge = 0;  // A position in edges_, whose first entry is unused.
    uint32_t search = 0;
    Node reachedFrom = 0;  // Itself at the start of a search.
    Cause cause = Cause::None;
    const Expr* expr = nullptr;
  };
  struct Edge {
    Node to;
    uint32_t previous;
  };

  std::vector<NodeData> nodes_;
  std::vector<Edge> edges_;
  std::vector<Node> found_;
  uint32_t search_ = 1;
};

// The node for the current value of each local. Every change goes in a journal, so that a branch or a join costs as
// much as the changes in it, and not as much as the number of variables.
class LocalValues {
 public:
  // A point at which several paths of control meet.
  class Join {
    friend LocalValues;
    struct Arrival {
      uint32_t local;
      Node value;
    };

    size_t start_ = 0;
    size_t read_ = 0;  // How far into the journal the last arrival got.
    std::vector<Arrival> arrivals_;
    bool isReached_ = false;
  };

  explicit LocalValues(UniformityGraph& graph) : graph_(graph) {}

  void reset(uint32_t localCount);
  Node get(uint32_t local) const { return locals_[local].value; }
  void set(uint32_t local, Node value);

  size_t mark() const { return journal_.size(); }
  void restore(size_t mark);

  Join beginJoin() const;
  // Control goes from here to the join.
  void arrive(Join& join);
  // Goes on from the join.
  void resume(const Join& join);

  // The journal entries read since the last call.
  uint64_t takeWork() { return std::exchange(work_, 0); }

 private:
  struct Local {
    Node value = UniformityGraph::kStart;
    uint32_t visit = 0;
  };
  struct Change {
    uint32_t local;
    Node previous;
  };

  bool isFirstVisit(uint32_t local) { return std::exchange(locals_[local].visit, visit_) != visit_; }
  // Calls `handle` with the first change to each local since the mark.
  template <class Handle>
  void eachChanged(size_t mark, Handle handle);

  UniformityGraph& graph_;
  std::vector<Local> locals_;
  std::vector<Change> journal_;
  uint32_t visit_ = 0;
  uint64_t work_ = 0;
};

}  // namespace ngpu::wgsl
