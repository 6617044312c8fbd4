#include <gtest/gtest.h>

#include <algorithm>
#include <map>

#include "gyre/engine/planner.hpp"
#include "gyre/engine/tracer.hpp"
#include "gyre/languages/languages.hpp"
#include "gyre/ltl/automaton.hpp"
#include "gyre/model/graph.hpp"
#include "harness/harness.hpp"
#include "harness/small_programs.hpp"

namespace gyre::harness {
namespace {

/// The product of a model and a formula's automaton as an explicit graph, judged by its strongly connected
/// components. It shares neither the lowering of claims, nor OWCTY, nor the counter for fairness with the search.
class ExplicitProduct {
 public:
  explicit ExplicitProduct(const model::Model& model)
      : automaton_(ltl::translate({ltl::Formula::Op::Not, 0, {model.claims.front().formula}})),
        program_(lower::lower(model, engine::make_plan(model),
                              {.premises = model.claims.front().atoms, .stutters = true, .traced = true})),
        tracer_(program_) {
    tracer_.for_each_start([&](const engine::Outcome& start) { return number({start.state, 0}) == 0; });
    for (std::size_t node = 0; node < nodes_.size(); ++node) expand(int(node));
  }

  /// No run-time error, and no plan that proves too narrow.
  bool sound() const { return sound_; }

  bool has_accepting_cycle(bool fair) const {
    const std::vector<int> component = model::analyse_graph(successors_).component;
    std::map<int, std::uint64_t> served;
    for (std::size_t node = 0; node < nodes_.size(); ++node) {
      for (std::size_t edge = 0; edge < successors_[node].size(); ++edge) {
        if (component[successors_[node][edge]] == component[node]) served[component[node]] |= serves_[node][edge];
      }
    }
    for (std::size_t node = 0; node < nodes_.size(); ++node) {
      const auto cycle = served.find(component[node]);
      if (automaton_.states[nodes_[node].second].accepting && cycle != served.end() && (!fair || ~cycle->second == 0))
        return true;
    }
    return false;
  }

 private:
  using Node = std::pair<engine::State, int>;

  int number(const Node& node) {
    const auto [entry, is_new] = numbers_.try_emplace(node, int(nodes_.size()));
    if (is_new) nodes_.push_back(node);
    return entry->second;
  }

  void expand(int node) {
    std::vector<std::pair<engine::State, std::uint64_t>> steps;
    std::uint64_t enabled = 0;
    for (const engine::Outcome& outcome : tracer_.outcomes(nodes_[node].first)) {
      if (outcome.kind == engine::Outcome::Kind::Fault) {
        sound_ &= program_.faults[outcome.fault].kind == lower::Fault::Kind::Assertion;
        continue;
      }
      steps.emplace_back(outcome.state, 0);
      for (const lower::Move& move : tracer_.moves(outcome)) steps.back().second |= std::uint64_t{1} << move.instance;
      enabled |= steps.back().second;
    }
    const auto holds = [&](int atom) {
      return tracer_.engine().marked(*std::ranges::find(program_.marks, atom, &lower::Mark::premise));
    };
    successors_.emplace_back();
    serves_.emplace_back();
    for (const ltl::Automaton::Edge& edge : automaton_.states[nodes_[node].second].edges) {
      if (!std::ranges::all_of(edge.positive, holds) || std::ranges::any_of(edge.negative, holds)) continue;
      for (const auto& [state, movers] : steps) {
        successors_.back().push_back(number({state, edge.target}));
        serves_.back().push_back(movers | ~enabled);
      }
    }
  }

  ltl::Automaton automaton_;
  lower::Program program_;
  engine::Tracer tracer_;
  std::map<Node, int> numbers_;
  std::vector<Node> nodes_;
  std::vector<std::vector<int>> successors_;
  std::vector<std::vector<std::uint64_t>>
      serves_;  ///< The processes that an edge moves, or that are disabled before it.
  bool sound_ = true;
};

TEST(Liveness, AgreesWithAnExplicitSearchOfComponents) {
  const Seeds seeds(200);
  std::map<std::string, int> outcomes;
  for (std::uint64_t seed = seeds.first; seed < seeds.end; ++seed) {
    const model::Source source = source_of(small_program(seed));
    if (!has_at_most(source, 2000)) continue;
    const ExplicitProduct product(languages::parse(source));
    if (!product.sound()) continue;
    std::string outcome;
    for (const bool fair : {false, true}) {
      const search::Order order = seed % 3 == 0 ? search::Order::DepthFirst : search::Order::BreadthFirst;
      const std::string verdict = verdict_of(
          check_here(source, {.selection = {.ltl = {"property"}}, .fair = fair, .reduce = false, .order = order}),
          "liveness");
      EXPECT_EQ(verdict, product.has_accepting_cycle(fair) ? "violated" : "holds")
          << "seed " << seed << ", fair " << fair << "\n"
          << source.text;
      outcome += verdict.front();
    }
    ++outcomes[outcome];
  }
  std::cout << testing::PrintToString(outcomes) << "\n";
  for (const char* outcome : {"hh", "vh", "vv"}) EXPECT_GT(outcomes[outcome], 0) << outcome;
}

TEST(Liveness, FindsACycleNearTheStartOfAHugeSpace) {
  const model::Source source = source_of(R"(
    int a, b, c; bit busy, done;
    active proctype p() { do :: a++ :: b++ :: c++ :: a + b + c > 100 -> done = 1 :: a == 3 -> busy = !busy od }
    ltl finishes { <> done })");
  for (const search::Order order : {search::Order::BreadthFirst, search::Order::DepthFirst}) {
    const report::Result result =
        check_here(source, {.selection = {.ltl = {"finishes"}}, .order = order, .time_limit = 60});
    EXPECT_EQ(verdict_of(result, "liveness"), "violated");
    EXPECT_LT(result.states, 100'000);
  }
}

TEST(Liveness, WarnsOfVacuousProperties) {
  const report::Result result = check_here(source_of(R"(
    byte x; active proctype p() { do :: x = 1 - x od }
    ltl meaningful { [] (x == 1 -> <> (x == 0)) }
    ltl no_premise { [] (x == 2 -> <> (x == 3)) }
    ltl only_now { x == 0 })"));
  std::map<std::string, std::string> warnings;
  for (const report::Property& property : result.properties) {
    EXPECT_EQ(property.verdict, report::Verdict::Holds) << property.name;
    if (!property.warnings.empty()) warnings[property.name] = property.warnings.front();
  }
  EXPECT_EQ(warnings.size(), 2);
  EXPECT_NE(warnings["no_premise"].find("x == 2"), std::string::npos);
  EXPECT_NE(warnings["only_now"].find("blocks at once"), std::string::npos);
}

}  // namespace
}  // namespace gyre::harness
