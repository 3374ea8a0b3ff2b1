#include "wgsl/analysis/uniformity_graph.h"

#include <algorithm>

namespace ngpu::wgsl {

void UniformityGraph::reset() {
  nodes_.assign(kStart + 1, {});
  edges_.assign(1, {});
}

Node UniformityGraph::add(std::initializer_list<Node> edges, Cause cause, const Expr* expr) {
  const auto node = static_cast<Node>(nodes_.size());
  nodes_.push_back({.cause = cause, .expr = expr});
  for (const Node to : edges) addEdge(node, to);
  return node;
}

void UniformityGraph::addEdge(Node from, Node to) {
  edges_.push_back({to, nodes_[from].lastEdge});
  nodes_[from].lastEdge = edges_.size() - 1;
}

std::span<const Node> UniformityGraph::searchFrom(Node start) {
  found_.clear();
  const auto reach = [&](Node node, Node from) {
    if (std::exchange(nodes_[node].search, search_) == search_) return;
    nodes_[node].reachedFrom = from;
    found_.push_back(node);
  };
  reach(start, start);
  for (size_t next = 0; next < found_.size(); next++) {
    const Node node = found_[next];
    for (uint32_t edge = nodes_[node].lastEdge; edge; edge = edges_[edge].previous) reach(edges_[edge].to, node);
  }
  return found_;
}

std::vector<UniformityGraph::Step> UniformityGraph::stepsTo(Node node) const {
  std::vector<Step> steps;
  while (true) {
    if (nodes_[node].cause != Cause::None) steps.push_back({nodes_[node].cause, nodes_[node].expr});
    if (nodes_[node].reachedFrom == node) break;
    node = nodes_[node].reachedFrom;
  }
  std::reverse(steps.begin(), steps.end());
  return steps;
}

void LocalValues::reset(uint32_t localCount) {
  locals_.assign(localCount, {});
  journal_.clear();
}

void LocalValues::set(uint32_t local, Node value) {
  const Node previous = std::exchange(locals_[local].value, value);
  if (previous != value) journal_.push_back({local, previous});
}

template <class Handle>
void LocalValues::eachChanged(size_t mark, Handle handle) {
  visit_++;
  const size_t end = journal_.size();
  work_ += end - mark;
  for (size_t i = mark; i < end; i++) {
    if (isFirstVisit(journal_[i].local)) handle(Change(journal_[i]));
  }
}

void LocalValues::restore(size_t mark) {
  eachChanged(mark, [&](Change change) { set(change.local, change.previous); });
}

LocalValues::Join LocalValues::beginJoin() const {
  Join join;
  join.start_ = join.read_ = mark();
  return join;
}

void LocalValues::arrive(Join& join) {
  eachChanged(join.read_, [&](Change change) {
    // The previous value is the one that the local had at the last arrival, where it may have gone unrecorded.
    if (join.isReached_) join.arrivals_.push_back({change.local, change.previous});
    join.arrivals_.push_back({change.local, get(change.local)});
  });
  join.read_ = mark();
  join.isReached_ = true;
}

void LocalValues::resume(const Join& join) {
  restore(join.start_);
  visit_++;
  for (const Join::Arrival& arrival : join.arrivals_) {
    if (isFirstVisit(arrival.local)) set(arrival.local, graph_.add({}));
    graph_.addEdge(get(arrival.local), arrival.value);
  }
}

}  // namespace ngpu::wgsl
