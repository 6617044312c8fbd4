#include "gyre/engine/planner.hpp"

#include <algorithm>
#include <optional>
#include <random>

#include "gyre/engine/engine.hpp"

namespace gyre::engine {
namespace {

using lower::kNone;
using lower::Plan;

constexpr int kWalks = 8;
/// A walk ends this many steps after it last saw a new seat taken.
constexpr int kQuietSteps = 150;
constexpr std::size_t kStepBytes = 4 << 20;

/// What the walks saw of each seat.
class Sightings {
 public:
  explicit Sightings(const lower::Layout& layout) : layout_(layout), seats_(layout.processes) {}

  /// Returns whether a seat is taken for the first time.
  bool add(const Word* state) {
    bool news = false;
    for (int id = 0; id < layout_.processes; ++id) {
      if (layout_.location(state, id) == kNone) continue;
      const Plan::Seat now{layout_.instances[id].pid.read(state), layout_.instances[id].first_channel.read(state)};
      std::optional<Plan::Seat>& seen = seats_[id];
      news |= !seen;
      if (!seen) seen = now;
      if (seen->pid != now.pid || seen->first_channel != now.first_channel) seen = Plan::Seat{};
    }
    return news;
  }

  void narrow(Plan& plan, const Plan& first) const {
    for (std::size_t type = 0; type < plan.seats.size(); ++type) {
      std::vector<Plan::Seat>& seats = plan.seats[type];
      std::size_t needed = first.seats[type].size();
      for (std::size_t k = 0; k < seats.size(); ++k) {
        const std::optional<Plan::Seat>& seen = seats_[layout_.types[type].instances[k]];
        if (!seen) continue;
        seats[k] = *seen;
        needed = std::max(needed, k + 1);
      }
      seats.resize(needed);
    }
  }

 private:
  const lower::Layout& layout_;
  std::vector<std::optional<Plan::Seat>> seats_;
};

/// Returns the first fault that asks for a wider plan.
const lower::Fault* walk(const lower::Program& program, Sightings& sightings) try {
  Engine engine(program);
  engine.step_bytes = kStepBytes;
  const std::size_t words = program.layout.words;
  std::mt19937_64 random(1);
  for (int walks = 0; walks < kWalks; ++walks) {
    engine.rewind();
    Expansion expansion = engine.next_initial_states();
    for (int quiet = 0; quiet < kQuietSteps; ++quiet) {
      for (const Incident& incident : expansion.incidents) {
        if (program.faults[incident.fault].asks_for_wider_plan()) return &program.faults[incident.fault];
      }
      if (expansion.count == 0) break;
      // Half of the walks favour one end of the processes, and so let some end before others start.
      const std::size_t biased = walks % 4 == 1 ? 0 : expansion.count - 1;
      const std::size_t choice = walks % 2 == 1 && random() % 4 != 0 ? biased : random() % expansion.count;
      const Word* chosen = expansion.successors + choice * words;
      const std::vector<Word> state(chosen, chosen + words);
      if (sightings.add(state.data())) quiet = 0;
      expansion = engine.expand(state.data(), 1, 1);
    }
  }
  return nullptr;
} catch (const StepAbandoned&) {
  return nullptr;
}

}  // namespace

Plan make_plan(const model::Model& model) {
  Plan first = lower::first_plan(model);
  const auto varies = [](const std::vector<Plan::Seat>& seats) { return !seats.empty() && seats.back().pid == kNone; };
  if (std::ranges::none_of(first.seats, varies) && std::ranges::none_of(model.variables, &model::Variable::hidden)) {
    return first;
  }
  for (Plan plan = first;;) {
    const lower::Program program = lower::lower(model, plan, {});
    Sightings sightings(program.layout);
    if (const lower::Fault* fault = walk(program, sightings)) {
      lower::widen(plan, *fault);
      continue;
    }
    sightings.narrow(plan, first);
    return plan;
  }
}

}  // namespace gyre::engine
