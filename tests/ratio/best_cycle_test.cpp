#include <gtest/gtest.h>

#include "enumeration.hpp"

namespace gyre::ratio {
namespace {

Answer solve(const Graph& graph, Goal goal) {
  return best_cycle(graph, goal, [] { return false; }).value_or(Answer{});
}

void expect_real(const Graph& graph, const Cycle& cycle) {
  std::uint64_t cost = 0;
  std::uint64_t time = 0;
  ASSERT_FALSE(cycle.nodes.empty());
  for (std::size_t i = 0; i < cycle.nodes.size(); ++i) {
    const std::size_t arc = cycle.arcs.at(i);
    ASSERT_TRUE(arc >= graph.first_arc[cycle.nodes[i]] && arc < graph.first_arc[cycle.nodes[i] + 1]);
    ASSERT_EQ(graph.arcs[arc].target, cycle.nodes[(i + 1) % cycle.nodes.size()]);
    cost += graph.arcs[arc].cost;
    time += graph.arcs[arc].time;
  }
  EXPECT_EQ(cycle.cost, cost);
  EXPECT_EQ(cycle.time, time);
}

TEST(BestCycle, AgreesWithEnumeration) {
  std::mt19937 random(1);
  for (int round = 0; round < 3000 && !HasFailure(); ++round) {
    SCOPED_TRACE(round);
    const Graph graph = random_graph(random, 1 + round % 11);
    const Goal goal = round % 2 == 0 ? Goal::Min : Goal::Max;
    std::set<Node> all;
    for (Node node = 0; node < graph.size(); ++node) all.insert(node);
    const Enumeration expected(graph, goal, all);
    const Answer answer = solve(graph, goal);
    EXPECT_EQ(answer.best.has_value(), expected.found);
    EXPECT_EQ(answer.timeless.has_value(), expected.timeless);
    if (answer.best) {
      expect_real(graph, *answer.best);
      EXPECT_EQ(answer.best->cost * expected.time, expected.cost * answer.best->time);
    }
    if (answer.timeless) {
      expect_real(graph, *answer.timeless);
      EXPECT_EQ(answer.timeless->time, 0U);
    }
  }
}

// The two rings differ by one part in 2^48, and the products that compare them need more than 64 bits.
TEST(BestCycle, IsExactOnLongCyclesWithLargeCosts) {
  constexpr Node kLength = 1 << 17;
  constexpr std::uint32_t kLarge = kLimit - 1;
  Graph graph;
  for (Node node = 0; node < kLength; ++node) {
    graph.arcs.push_back({(node + 1) % kLength, kLarge, kLarge - 1});
    if (node == kLength / 2) graph.arcs.push_back({node + 1, kLarge - 1, kLarge - 1});
    graph.first_arc.push_back(graph.arcs.size());
  }
  graph.accepting.assign(kLength, true);
  EXPECT_EQ(solve(graph, Goal::Max).best.value_or(Cycle{}).cost, std::uint64_t{kLarge} * kLength);
  EXPECT_EQ(solve(graph, Goal::Min).best.value_or(Cycle{}).cost, std::uint64_t{kLarge} * kLength - 1);
  EXPECT_FALSE(best_cycle(graph, Goal::Min, [] { return true; }).has_value());
}

}  // namespace
}  // namespace gyre::ratio
