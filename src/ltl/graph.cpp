#include "graph.hpp"

#include <algorithm>
#include <map>
#include <unordered_map>

namespace gyre::ltl {

// Tarjan's algorithm, with its own stack because paths can be as long as the graph.
Components::Components(const Graph& graph) : of(graph.size(), -1) {
  struct Frame {
    int state;
    int position;  // In `open`.
    std::size_t next_arc = 0;
  };
  std::vector<int> lowest(graph.size(), -1);
  std::vector<int> open;
  std::vector<Frame> path;
  const auto enter = [&](int state) {
    lowest[state] = static_cast<int>(open.size());
    path.push_back({state, lowest[state]});
    open.push_back(state);
  };
  const auto close = [&](int position) {
    const std::vector<int> members(open.begin() + position, open.end());
    open.resize(position);
    for (const int state : members) of[state] = static_cast<int>(all.size());
    Component& component = all.emplace_back();
    Obligations always_postponed = ~Obligations{};
    for (const int state : members) {
      for (const Arc& arc : graph[state]) {
        component.useful |= around(arc.target).useful;
        if (of[arc.target] != of[state]) continue;
        component.cyclic = true;
        always_postponed &= arc.postponed;
      }
    }
    component.accepting = always_postponed.none();
    component.useful |= component.accepting;
  };

  enter(0);
  while (!path.empty()) {
    Frame& frame = path.back();
    if (frame.next_arc == graph[frame.state].size()) {
      if (lowest[frame.state] == frame.position) close(frame.position);
      path.pop_back();
      continue;
    }
    const int target = graph[frame.state][frame.next_arc].target;
    if (lowest[target] < 0) {
      enter(target);
      continue;
    }
    if (of[target] < 0) lowest[frame.state] = std::min(lowest[frame.state], lowest[target]);
    ++frame.next_arc;
  }
}

Graph trim(const Graph& graph, Conditions& conditions) {
  const Components components(graph);
  std::vector<int> numbers(graph.size(), -1);
  std::vector<int> order{0};
  numbers[0] = 0;
  Graph result;
  for (std::size_t i = 0; i < order.size(); ++i) {
    std::vector<Arc>& arcs = result.emplace_back();
    std::map<int, std::unordered_map<Obligations, std::size_t>> positions;
    for (const Arc& arc : graph[order[i]]) {
      if (!components.around(arc.target).useful) continue;
      if (numbers[arc.target] < 0) {
        numbers[arc.target] = static_cast<int>(order.size());
        order.push_back(arc.target);
      }
      const auto [entry, added] = positions[arc.target].try_emplace(arc.postponed, arcs.size());
      if (added) arcs.push_back({kNever, numbers[arc.target], arc.postponed});
      arcs[entry->second].condition = conditions.either(arcs[entry->second].condition, arc.condition);
    }
  }
  return result;
}

}  // namespace gyre::ltl
