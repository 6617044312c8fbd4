#include "gyre/ltl/automaton.hpp"
#include "tableau.hpp"

namespace gyre::ltl {
namespace {

/// Acceptance matters only on the cycles of accepting components. Making it uniform elsewhere lets more states merge.
void clear_needless_acceptance(Graph& graph) {
  const Components components(graph);
  Obligations all;
  for (const std::vector<Arc>& arcs : graph) {
    for (const Arc& arc : arcs) all |= arc.postponed;
  }
  for (int state = 0; state < std::ssize(graph); ++state) {
    for (Arc& arc : graph[state]) {
      if (components.of[arc.target] != components.of[state]) {
        arc.postponed.reset();
      } else if (!components.around(state).accepting) {
        arc.postponed = all;
      }
    }
  }
}

/// In a degeneralised graph, makes the states that are on no cycle accepting or not. Returns whether that changed any.
bool mark_passing_states(Graph& graph, bool accepting) {
  const Components components(graph);
  bool changed = false;
  for (int state = 0; state < std::ssize(graph); ++state) {
    if (components.around(state).cyclic) continue;
    for (Arc& arc : graph[state]) {
      changed |= arc.postponed.none() != accepting;
      arc.postponed = accepting ? 0 : 1;
    }
  }
  return changed;
}

bool is_accepting(const std::vector<Arc>& arcs) { return !arcs.empty() && arcs[0].postponed.none(); }

Automaton to_automaton(const Graph& graph, Conditions& conditions) {
  const Components components(graph);
  Automaton automaton;
  std::size_t edge_count = 0;
  for (int number = 0; number < std::ssize(graph); ++number) {
    const std::vector<Arc>& arcs = graph[number];
    Automaton::State& state = automaton.states.emplace_back();
    state.accepting = is_accepting(arcs) && components.around(number).accepting;
    for (const Arc& arc : arcs) {
      if (state.accepting && arc.condition == kAlways && arc.target == number) {
        state.accepts_everything = true;
        state.edges = {{{}, {}, number}};
        break;
      }
      for (Automaton::Edge& edge : conditions.cubes(arc.condition)) {
        edge.target = arc.target;
        state.edges.push_back(std::move(edge));
        check_limit(++edge_count, kMaxEdges, "edges");
      }
    }
  }
  return automaton;
}

}  // namespace

Automaton translate(const Formula& formula) {
  Budget budget;
  Conditions conditions(budget);
  Terms terms(conditions, budget);
  Graph graph = build_tableau(terms.convert(formula), terms, conditions, budget);

  graph = reduce_by_simulation(graph, conditions, budget);
  clear_needless_acceptance(graph);
  graph = reduce_by_simulation(graph, conditions, budget);

  graph = reduce_by_simulation(degeneralize(graph, conditions, budget), conditions, budget);
  for (const bool accepting : {true, false}) {
    if (mark_passing_states(graph, accepting)) graph = reduce_by_simulation(graph, conditions, budget);
  }
  return to_automaton(graph, conditions);
}

}  // namespace gyre::ltl
