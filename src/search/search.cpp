#include "search.hpp"

#include <algorithm>
#include <limits>

namespace gyre::search {
namespace {

constexpr std::uint64_t kNever = std::numeric_limits<std::uint64_t>::max();
constexpr std::uint64_t kFirstCycleSearch = 500;
constexpr std::uint64_t kCheapCycleSearch = 50'000;
/// After a run-time error nothing can hold any more, so --keep-going only looks this far for further violations.
constexpr std::uint64_t kStatesDespiteError = 1'000'000;

/// Looking for cycles in the part explored so far finds a violation near the start of a huge space. Doing it ever
/// more seldom keeps the cost to a fraction of the final search.
std::uint64_t next_cycle_search_after(std::uint64_t states) { return states * (states < kCheapCycleSearch ? 4 : 12); }

std::vector<bool> faults_of_interest(const lower::Program& program, const Search::Interest& interest) {
  std::vector<bool> wanted;
  wanted.reserve(program.faults.size());
  for (const lower::Fault& fault : program.faults) wanted.push_back(interest(fault));
  return wanted;
}

}  // namespace

Search::Search(cluster::Cluster& cluster, const Subject& subject, lower::Plan plan, const trail::Goal& goal,
               const Settings& settings, Supervisor& supervisor, const Interest& interest, std::uint64_t earlier_states)
    : subject_(subject),
      plan_(std::move(plan)),
      goal_(goal),
      liveness_(goal.is_liveness()),
      program_(subject.lower(plan_, false)),
      space_(cluster, program_, liveness_, settings, supervisor, earlier_states),
      findings_(space_, faults_of_interest(program_, interest)),
      exploration_(space_, findings_, liveness_ ? CycleSearch::kBytesPerState : 0),
      next_pause_(settings.keep_going             ? kStatesDespiteError
                  : liveness_ && !goal.is_ratio() ? kFirstCycleSearch
                                                  : kNever) {}

std::uint64_t Search::restore_from(const CheckpointFolder& folder) {
  const Manifest::Search& saved = folder.found()->search;
  if (saved.layout != layout_digest(program_.layout))
    folder.refuse("it was made by a gyre that lays out states in another way");
  restore(space_, folder, exploration_, cycles_);
  for (const Manifest::Finding& finding : saved.findings) {
    const auto fault = std::ranges::find_if(program_.faults, [&](const lower::Fault& known) {
      return std::tie(known.kind, known.statement, known.subject, known.text) ==
             std::tie(finding.fault.kind, finding.fault.statement, finding.fault.subject, finding.fault.text);
    });
    if (fault == program_.faults.end()) folder.refuse("it has a violation that this gyre does not know");
    findings_.add(int(fault - program_.faults.begin()), {finding.state, finding.depth, finding.link});
  }
  reached_statements.insert(saved.reached_statements.begin(), saved.reached_statements.end());
  seen_premises.insert(saved.seen_premises.begin(), saved.seen_premises.end());
  next_pause_ = saved.next_pause;
  space_.depth = saved.depth;
  return space_.combine(space_.store->size(), cluster::Combine::Sum);
}

Manifest::Search Search::save(const CheckpointFolder& folder) {
  findings_.share();
  share_marks();
  Manifest::Search saved{.plan = plan_,
                         .layout = layout_digest(program_.layout),

                         .depth = space_.combine(space_.depth, cluster::Combine::Max),
                         .next_pause = next_pause_,
                         .reached_statements = {reached_statements.begin(), reached_statements.end()},
                         .seen_premises = {seen_premises.begin(), seen_premises.end()}};
  for (const auto& [fault, at] : findings_.all())
    saved.findings.push_back({program_.faults[fault], at.state, at.depth, at.link});
  if (!saver_) saver_.emplace(space_, folder);
  saver_->save(exploration_, cycles_ ? &*cycles_ : nullptr, saved);
  return saved;
}

std::vector<MeasuredCycle> Search::measure(CycleSearch& cycles) {
  if (!cycles.prune()) return {};
  return find_best_cycles(space_, exploration_, cycles, subject_.model(), subject_.lower(plan_, true),
                          goal_.kind == trail::Goal::Kind::MaxRatio);
}

bool Search::found_cycle() {
  if (!cycles_) {
    cycles_.emplace(space_, exploration_);
    // A ratio needs what is left to include its own successors.
    cycles_->start(goal_.is_ratio() ? std::vector<bool>() : subject_.cyclic_claim_locations(),
                   goal_.is_ratio() && goal_.claim.empty());
  }
  // A pause that was asked of the exploration is not meant for these passes.
  space_.deferred_flags = flag::kYield;
  if (goal_.is_ratio()) {
    best_cycles_ = measure(*cycles_);
  } else {
    lasso_ = cycles_->run();
  }
  space_.deferred_flags = 0;
  cycles_.reset();
  return lasso_.has_value();
}

void Search::run() {
  // Half of the initial states cannot be saved, so a request for a checkpoint waits for the rest.
  space_.deferred_flags = flag::kCheckpoint;
  if (!exploration_.started()) exploration_.seed();
  space_.deferred_flags = 0;
  for (;;) {
    if (!cycles_) {
      const Totals totals = exploration_.run(next_pause_);
      exhaustive_ = totals.waiting == 0;
      if (has_findings() && !space_.settings.keep_going) return;
      if (!exhaustive_ && space_.settings.keep_going) {
        if (has_runtime_error()) return;
        next_pause_ = 2 * totals.states;
        continue;
      }
      if (!liveness_ && exhaustive_) return;
      if (!liveness_) continue;
      if (!exhaustive_) next_pause_ = next_cycle_search_after(totals.states);
    }
    const bool whole = space_.combine(exploration_.waiting(), cluster::Combine::Sum) == 0;
    exhaustive_ = false;
    const bool violated = found_cycle();
    exhaustive_ = whole;
    if (violated || whole) return;
  }
}

bool Search::has_findings() { return space_.combine(findings_.all().size(), cluster::Combine::Max) != 0; }

bool Search::has_runtime_error() {
  const bool found = std::ranges::any_of(findings_.all(), [&](const auto& entry) {
    return program_.faults[entry.first].kind == lower::Fault::Kind::Runtime;
  });
  return space_.combine(found ? 1 : 0, cluster::Combine::Max) != 0;
}

lower::Fault Search::plan_fault() {
  findings_.share();
  const auto found = std::ranges::find_if(
      findings_.all(), [&](const auto& entry) { return Findings::concerns_gyre(program_.faults[entry.first]); });
  return program_.faults[found->first];
}

std::vector<trail::Witness> Search::witnesses() {
  findings_.share();
  std::vector<Destination> destinations;
  std::vector<trail::Witness> found;
  for (const auto& [fault, destination] : findings_.all()) {
    destinations.push_back(destination);
    found.push_back({.fault = fault});
  }
  std::vector<Path> paths = paths_from_start(space_, exploration_, destinations);
  for (std::size_t i = 0; i < paths.size(); ++i) found[i].states = std::move(paths[i]);
  if (lasso_) found.push_back({std::move(lasso_->states), lasso_->cycle_start});
  return found;
}

void Search::share_marks() {
  std::vector<std::uint64_t> set(program_.marks.size() + 1);
  for (std::size_t id = 0; id < program_.marks.size(); ++id) set[id] = space_.engine.marked(program_.marks[id]) ? 1 : 0;
  space_.cluster.combine(set, cluster::Combine::Max);
  for (std::size_t id = 0; id < program_.marks.size(); ++id) {
    if (set[id] == 0) continue;
    const lower::Mark& mark = program_.marks[id];
    reached_statements.insert(mark.statements.begin(), mark.statements.end());
    if (mark.premise != kNone) seen_premises.insert(mark.premise);
  }
}

}  // namespace gyre::search
