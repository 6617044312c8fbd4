#include <algorithm>
#include <optional>
#include <unordered_map>

#include "graph.hpp"

namespace gyre::ltl {
namespace {

constexpr std::int64_t kMaxSimulationSteps = 3'000'000;

/// Direct simulation: a state simulates another if it can answer each of its arcs, letter by letter, with an arc that
/// postpones no more and leads to a state that simulates the other's target.
class Simulation {
 public:
  Simulation(const Graph& graph, Conditions& conditions, Budget& budget)
      : graph_(graph), conditions_(conditions), budget_(budget), deadline_(budget.spent() + kMaxSimulationSteps) {}

  /// False if it gave up.
  bool compute() {
    const std::size_t size = graph_.size();
    if (size * size > kMaxSimulationSteps || deadline_ + kMaxSimulationSteps > kMaxTranslationSteps) return false;
    simulates_.assign(size, std::vector<bool>(size, true));
    number_outcomes();
    for (bool changed = true; changed;) {
      changed = false;
      for (int strong = static_cast<int>(size); strong-- > 0;) {
        changed |= refine(strong);
        if (budget_.spent() > deadline_) return false;
      }
    }
    return true;
  }

  Graph quotient() {
    std::vector<int> representatives(graph_.size());
    for (int state = 0; state < std::ssize(graph_); ++state) {
      int first = 0;
      while (!simulates_[first][state] || !simulates_[state][first]) ++first;
      representatives[state] = first;
    }
    Graph result(graph_.size());
    for (int state = 0; state < std::ssize(graph_); ++state) {
      if (representatives[state] != state) continue;
      for (const Arc& arc : graph_[state]) {
        Condition needed = arc.condition;
        for (const Arc& rival : graph_[state]) {
          if (matches(rival, arc) && !matches(arc, rival)) needed = conditions_.without(needed, rival.condition);
        }
        if (needed != kNever) result[state].push_back({needed, representatives[arc.target], arc.postponed});
      }
    }
    return result;
  }

 private:
  bool matches(const Arc& answer, const Arc& arc) const {
    return simulates_[answer.target][arc.target] && is_subset(answer.postponed, arc.postponed);
  }

  // Arcs with the same target and obligations have the same answers.
  void number_outcomes() {
    std::vector<std::unordered_map<Obligations, int>> numbers(graph_.size());
    for (const std::vector<Arc>& arcs : graph_) {
      std::vector<int>& outcomes = outcomes_.emplace_back();
      for (const Arc& arc : arcs) {
        const auto [entry, added] = numbers[arc.target].try_emplace(arc.postponed, outcome_count_);
        outcome_count_ += added ? 1 : 0;
        outcomes.push_back(entry->second);
      }
    }
  }

  Condition answerable(int state, const Arc& arc) {
    budget_.spend(1 + graph_[state].size() / 4);
    Condition letters = kNever;
    for (const Arc& answer : graph_[state]) {
      if (matches(answer, arc)) letters = conditions_.either(letters, answer.condition);
    }
    return letters;
  }

  bool refine(int strong) {
    std::vector<std::optional<Condition>> answers(outcome_count_);
    budget_.spend(1 + (graph_.size() + outcome_count_) / 16);
    bool changed = false;
    for (int weak = 0; weak < std::ssize(graph_); ++weak) {
      for (std::size_t i = 0; i < graph_[weak].size() && simulates_[strong][weak]; ++i) {
        budget_.spend();
        if (budget_.spent() > deadline_) return changed;
        const Arc& arc = graph_[weak][i];
        std::optional<Condition>& letters = answers[outcomes_[weak][i]];
        if (!letters) letters = answerable(strong, arc);
        if (conditions_.implies(arc.condition, *letters)) continue;
        simulates_[strong][weak] = false;
        changed = true;
      }
    }
    return changed;
  }

  const Graph& graph_;
  Conditions& conditions_;
  Budget& budget_;
  std::int64_t deadline_;
  std::vector<std::vector<bool>> simulates_;
  std::vector<std::vector<int>> outcomes_;
  int outcome_count_ = 0;
};

}  // namespace

Graph reduce_by_simulation(const Graph& graph, Conditions& conditions, Budget& budget) {
  const Graph trimmed = trim(graph, conditions);
  Simulation simulation(trimmed, conditions, budget);
  return simulation.compute() ? trim(simulation.quotient(), conditions) : trimmed;
}

}  // namespace gyre::ltl
