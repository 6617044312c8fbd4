#pragma once

#include <random>
#include <set>
#include <utility>

#include "gyre/ratio/best_cycle.hpp"

namespace gyre::ratio {

inline Graph random_graph(std::mt19937& random, Node size) {
  Graph graph;
  const std::uint32_t least_time = random() % 2;
  for (Node node = 0; node < size; ++node) {
    for (auto count = random() % 4; count > 0; --count) {
      const auto below = [&](std::uint32_t bound) { return static_cast<std::uint32_t>(random() % bound); };
      graph.arcs.push_back({below(size), below(3) == 0 ? 0 : below(20), least_time + below(4)});
    }
    graph.first_arc.push_back(graph.arcs.size());
    graph.accepting.push_back(random() % 3 != 0);
  }
  return graph;
}

inline std::set<Node> reachable_from(const Graph& graph, Node start) {
  std::set<Node> reached{start};
  for (Node round = 0; round < graph.size(); ++round) {
    for (const Node node : reached) {
      for (std::size_t i = graph.first_arc[node]; i < graph.first_arc[node + 1]; ++i)
        reached.insert(graph.arcs[i].target);
    }
  }
  return reached;
}

/// What listing every simple cycle says.
struct Enumeration {
  Enumeration(const Graph& graph, Goal goal, const std::set<Node>& starts) : graph_(graph), goal_(goal) {
    for (const Node start : starts) {
      for (const Node other : reachable_from(graph, start)) {
        if (!graph.accepting[other] || !reachable_from(graph, other).contains(start)) continue;
        extend({}, start, start, 0, 0);
        break;
      }
    }
  }

  bool found = false;
  std::uint64_t cost = 0;
  std::uint64_t time = 0;  ///< 0 if the maximum is unbounded.
  bool timeless = false;

 private:
  void extend(std::set<Node> visited, Node start, Node node, std::uint64_t cost_so_far, std::uint64_t time_so_far) {
    if (node == start && !visited.empty()) note(cost_so_far, time_so_far);
    if (node < start || !visited.insert(node).second) return;
    for (std::size_t i = graph_.first_arc[node]; i < graph_.first_arc[node + 1]; ++i) {
      const Arc& arc = graph_.arcs[i];
      extend(visited, start, arc.target, cost_so_far + arc.cost, time_so_far + arc.time);
    }
  }

  void note(std::uint64_t new_cost, std::uint64_t new_time) {
    timeless |= new_time == 0;
    if (new_time == 0 && (goal_ == Goal::Min || new_cost == 0)) return;
    if (found && (goal_ == Goal::Min ? new_cost * time >= cost * new_time : new_cost * time <= cost * new_time)) return;
    found = true;
    cost = new_cost;
    time = new_time;
  }

  const Graph& graph_;
  Goal goal_;
};

}  // namespace gyre::ratio
