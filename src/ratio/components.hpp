#pragma once

#include <span>

#include "gyre/ratio/best_cycle.hpp"

namespace gyre::ratio {

inline constexpr Node kNoNode = ~Node{0};

/// The strongly connected components that some of a graph's arcs make.
class Components {
 public:
  Components(const Graph& graph, bool timeless_arcs_only);

  Node count() const { return static_cast<Node>(starts_.size() - 1); }
  std::span<const Node> members(Node component) const {
    return {members_.data() + starts_[component], members_.data() + starts_[component + 1]};
  }

  /// Calls `visit` with the index of each chosen arc that leads from `node` to its own component.
  template <typename Visit>
  void for_inner_arcs(Node node, Visit visit) const {
    for (std::size_t i = graph_.first_arc[node]; i < graph_.first_arc[node + 1]; ++i) {
      if (is_chosen(graph_.arcs[i]) && component_[graph_.arcs[i].target] == component_[node]) visit(i);
    }
  }

 private:
  bool is_chosen(const Arc& arc) const { return !timeless_arcs_only_ || arc.time == 0; }

  const Graph& graph_;
  bool timeless_arcs_only_;
  std::vector<Node> component_;
  std::vector<Node> members_;
  std::vector<Node> starts_{0};
};

}  // namespace gyre::ratio
