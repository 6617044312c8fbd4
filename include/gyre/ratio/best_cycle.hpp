#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

/// The cycle of a graph with the least or the greatest cost for each unit of time, in exact arithmetic.
namespace gyre::ratio {

using Node = std::uint32_t;

/// With fewer nodes than this, and costs and times below it, no sum can overflow.
inline constexpr std::uint32_t kLimit = std::uint32_t{1} << 31;
/// What best_cycle takes beside the graph.
inline constexpr std::size_t kWorkBytesPerNode = 96;

struct Arc {
  Node target = 0;
  std::uint32_t cost = 0;
  std::uint32_t time = 0;
};

struct Graph {
  std::vector<std::size_t> first_arc{0};  ///< For each node, and one more for the end.
  std::vector<Arc> arcs;
  std::vector<bool> accepting;  ///< Only the strongly connected components that have such a node count.

  Node size() const { return static_cast<Node>(first_arc.size() - 1); }
};

struct Cycle {
  std::vector<Node> nodes;
  std::vector<std::size_t> arcs;  ///< The one that leaves each node.
  std::uint64_t cost = 0;
  std::uint64_t time = 0;
};

enum class Goal { Min, Max };

struct Answer {
  /// The best of the cycles that take time. But the maximum is unbounded if a cycle has a cost and takes no time, and
  /// then this is such a cycle.
  std::optional<Cycle> best;
  std::optional<Cycle> timeless;  ///< Some cycle that takes no time.
};

/// Asks `interrupted` between passes over the graph, and returns nothing once it says so.
std::optional<Answer> best_cycle(const Graph& graph, Goal goal, const std::function<bool()>& interrupted);

}  // namespace gyre::ratio
