#include <algorithm>
#include <map>

#include "graph.hpp"

namespace gyre::ltl {
namespace {

/// The obligations that a run within one component has to be watched for, given the arcs inside it. One that is only
/// ever postponed along with another needs no watching.
std::vector<int> watched_obligations(const std::vector<const Arc*>& arcs, Budget& budget) {
  Obligations watched;
  for (const Arc* arc : arcs) watched |= arc->postponed;
  std::vector<int> result;
  for (int obligation = 0; obligation < kMaxObligations; ++obligation) {
    if (!watched[obligation]) continue;
    budget.spend(arcs.size());
    Obligations companions = watched;
    for (const Arc* arc : arcs) {
      if (arc->postponed[obligation]) companions &= arc->postponed;
    }
    if (companions.count() > 1) {
      watched.reset(obligation);
    } else {
      result.push_back(obligation);
    }
  }
  return result;
}

}  // namespace

// A state of the result pairs a state with a level: how many of its component's obligations have been met, in order,
// since the last accepting state.
Graph degeneralize(const Graph& graph, Conditions& conditions, Budget& budget) {
  const Components components(graph);
  std::vector<std::vector<const Arc*>> inside(components.all.size());
  for (std::size_t state = 0; state < graph.size(); ++state) {
    for (const Arc& arc : graph[state]) {
      if (components.of[arc.target] != components.of[state] || !components.around(arc.target).accepting) continue;
      inside[components.of[state]].push_back(&arc);
    }
  }
  // Any level will do on entering a component. One that the state gets anyway saves a copy of it.
  std::vector<std::vector<int>> watched;
  std::vector<std::size_t> entry_level(graph.size(), 0);
  for (const std::vector<const Arc*>& arcs : inside) {
    watched.push_back(watched_obligations(arcs, budget));
    for (const Arc* arc : arcs) {
      if (arc->postponed.none()) entry_level[arc->target] = watched.back().size();
    }
  }

  using Pair = std::pair<int, std::size_t>;
  std::vector<Pair> pairs{{0, entry_level[0]}};
  std::map<Pair, int> numbers{{pairs[0], 0}};
  Graph result;
  std::size_t arc_count = 0;
  while (result.size() < pairs.size()) {
    const auto [state, level] = pairs[result.size()];
    const std::vector<int>& goals = watched[components.of[state]];
    const bool accepting = components.around(state).accepting && level == goals.size();
    std::map<Pair, Condition> targets;
    budget.spend(4 * graph[state].size());
    for (const Arc& arc : graph[state]) {
      std::size_t reached = entry_level[arc.target];
      if (components.of[arc.target] == components.of[state]) {
        reached = accepting ? 0 : level;
        while (reached < goals.size() && !arc.postponed[goals[reached]]) ++reached;
      }
      Condition& condition = targets[{arc.target, reached}];
      condition = conditions.either(condition, arc.condition);
    }
    std::vector<Arc>& arcs = result.emplace_back();
    for (const auto& [target, condition] : targets) {
      const auto [entry, added] = numbers.try_emplace(target, pairs.size());
      if (added) pairs.push_back(target);
      arcs.push_back({condition, entry->second, Obligations(accepting ? 0 : 1)});
    }
    check_limit(pairs.size(), kMaxStates, "states");
    check_limit(arc_count += arcs.size(), kMaxEdges, "edges");
  }
  return result;
}

}  // namespace gyre::ltl
