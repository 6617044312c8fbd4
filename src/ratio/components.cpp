#include "components.hpp"

#include <algorithm>

namespace gyre::ratio {

// Tarjan's algorithm without recursion. A node's position on `open` serves as its number.
Components::Components(const Graph& graph, bool timeless_arcs_only)
    : graph_(graph), timeless_arcs_only_(timeless_arcs_only), component_(graph.size(), kNoNode) {
  struct Frame {
    Node position;
    std::size_t arc;
  };
  std::vector<Node> lowest(graph.size(), kNoNode);
  std::vector<Node> open;
  std::vector<Frame> path;
  members_.reserve(graph.size());
  const auto enter = [&](Node node) {
    lowest[node] = static_cast<Node>(open.size());
    path.push_back({lowest[node], graph.first_arc[node]});
    open.push_back(node);
  };
  const auto leave = [&](Node position) {
    path.pop_back();
    if (lowest[open[position]] != position) return;
    for (; open.size() > position; open.pop_back()) {
      component_[open.back()] = count();
      members_.push_back(open.back());
    }
    starts_.push_back(static_cast<Node>(members_.size()));
  };

  for (Node root = 0; root < graph.size(); ++root) {
    if (lowest[root] == kNoNode) enter(root);
    while (!path.empty()) {
      const auto [position, index] = path.back();
      const Node node = open[position];
      if (index == graph.first_arc[node + 1]) {
        leave(position);
      } else if (const Arc& arc = graph.arcs[index]; is_chosen(arc) && lowest[arc.target] == kNoNode) {
        enter(arc.target);
      } else {
        if (is_chosen(arc) && component_[arc.target] == kNoNode)
          lowest[node] = std::min(lowest[node], lowest[arc.target]);
        ++path.back().arc;
      }
    }
  }
}

}  // namespace gyre::ratio
