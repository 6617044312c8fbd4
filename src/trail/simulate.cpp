#include <fmt/core.h>

#include <numeric>
#include <random>

#include "gyre/trail/explore.hpp"
#include "narrator.hpp"

namespace gyre::trail {
namespace {

constexpr std::uint64_t kMostStartsCounted = 100'000;
constexpr int kMostDraws = 1000;

class Simulation {
 public:
  /// The steps up to `told` were told by an earlier attempt with a plan that proved too narrow.
  Simulation(Machine& machine, std::uint64_t seed, std::uint64_t& told)
      : machine_(machine), narrator_(machine), random_(seed), told_(told) {}

  SimulationEnd run(std::uint64_t most_steps, const std::function<void(const report::Move&)>& on_move) {
    std::uint64_t starts = 0;
    machine_.tracer.for_each_start([&](const Outcome& /*start*/) { return ++starts < kMostStartsCounted; });
    if (starts == 0) return {0, false, {"the model has no initial state"}};
    Outcome current = choose_start(starts);
    std::uint64_t steps = 0;
    while (current.kind == Outcome::Kind::Step) {
      const State state = std::move(current.state);
      const std::vector<Outcome> outcomes = machine_.outcomes(state);
      if (outcomes.empty()) return {steps, false, {"no process can move, and all are at a valid end"}};
      current = choose(outcomes);
      if (current.path == kNone) return end_in_fault(steps, state, current);
      if (steps == most_steps) return {steps, false, {"the limit of steps is reached"}};
      const std::vector<report::Move> moves = narrator_.tell(++steps, state, current);
      if (steps <= told_) continue;
      told_ = steps;
      for (const report::Move& move : moves) on_move(move);
    }
    if (current.kind == Outcome::Kind::Endless) return {steps, false, {"an atomic sequence goes on for ever"}};
    return end_in_fault(steps, {}, current);
  }

 private:
  Outcome choose_start(std::uint64_t counted) {
    for (int draw = 0; counted == kMostStartsCounted && draw < kMostDraws; ++draw) {
      std::vector<Outcome> near = machine_.tracer.starts_anywhere(random_());
      if (!near.empty()) return std::move(near[random_() % near.size()]);
    }
    return *machine_.start(random_() % counted);
  }

  /// A step that fails an assertion also has an outcome beyond it, which a run must not take instead.
  const Outcome& choose(const std::vector<Outcome>& outcomes) {
    const Outcome& chosen = outcomes[random_() % outcomes.size()];
    const std::vector<lower::Move> moves = machine_.tracer.moves(chosen);
    for (const Outcome& outcome : outcomes) {
      if (outcome.kind != Outcome::Kind::Fault) continue;
      const std::vector<lower::Move> to_fault = machine_.tracer.moves(outcome);
      if (to_fault.size() <= moves.size() && std::equal(to_fault.begin(), to_fault.end(), moves.begin()))
        return outcome;
    }
    return chosen;
  }

  SimulationEnd end_in_fault(std::uint64_t steps, const State& state, const Outcome& outcome) const {
    const lower::Fault& fault = machine_.program.faults[outcome.fault];
    SimulationEnd end{steps, true, {describe(machine_.model, fault)}};
    if (fault.kind == lower::Fault::Kind::Deadlock)
      std::ranges::move(narrator_.tell_waiting(state), std::back_inserter(end.lines));
    return end;
  }

  Machine& machine_;
  Narrator narrator_;
  std::mt19937_64 random_;
  std::uint64_t& told_;
};

}  // namespace

SimulationEnd simulate(const model::Model& model, std::uint64_t seed, std::uint64_t most_steps,
                       const std::function<void(const report::Move&)>& on_move) {
  lower::Options options{.invariants = std::vector<int>(model.invariants.size())};
  std::iota(options.invariants.begin(), options.invariants.end(), 0);
  SimulationEnd end;
  std::uint64_t told = 0;
  Machine::with_any_plan(model, options,
                         [&](Machine& machine) { end = Simulation(machine, seed, told).run(most_steps, on_move); });
  return end;
}

}  // namespace gyre::trail
