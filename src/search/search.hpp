#pragma once

#include <set>

#include "cycle_ratio.hpp"
#include "gyre/trail/trail.hpp"
#include "snapshots.hpp"
#include "subject.hpp"

namespace gyre::search {

/// One search for one goal, with one plan. All methods but the accessors are collective.
class Search {
 public:
  /// Tells which faults violate a property that is being checked.
  using Interest = std::function<bool(const lower::Fault&)>;

  Search(cluster::Cluster& cluster, const Subject& subject, lower::Plan plan, const trail::Goal& goal,
         const Settings& settings, Supervisor& supervisor, const Interest& interest, std::uint64_t earlier_states);

  /// Returns the number of states restored.
  std::uint64_t restore_from(const CheckpointFolder& folder);

  /// Runs until the goal is decided. Throws Stopped.
  void run();

  /// Whether a checkpoint now would lose nothing.
  bool can_save() const { return exploration_.started(); }
  Manifest::Search save(const CheckpointFolder& folder);

  /// The fault that stopped the search with flag::kReplan.
  lower::Fault plan_fault();
  bool has_findings();
  bool has_runtime_error();
  /// A path for each violation found. Throws Stopped.
  std::vector<trail::Witness> witnesses();
  /// Brings `reached_statements` and `seen_premises` up to date.
  void share_marks();

  /// Every state has been expanded.
  bool exhaustive() const { return exhaustive_; }
  const lower::Plan& plan() const { return plan_; }
  Space& space() { return space_; }
  /// For a ratio, once the search has run to its end.
  const std::optional<std::vector<MeasuredCycle>>& best_cycles() const { return best_cycles_; }

  std::set<int> reached_statements;
  std::set<int> seen_premises;

 private:
  bool found_cycle();
  std::vector<MeasuredCycle> measure(CycleSearch& cycles);

  const Subject& subject_;
  const lower::Plan plan_;
  const trail::Goal goal_;
  const bool liveness_;
  const lower::Program program_;
  Space space_;
  Findings findings_;
  Exploration exploration_;
  std::optional<CycleSearch> cycles_;
  std::optional<Saver> saver_;
  std::optional<Lasso> lasso_;
  std::optional<std::vector<MeasuredCycle>> best_cycles_;
  std::uint64_t next_pause_;  ///< The number of states at which to look for a cycle, or for a reason to give up.
  bool exhaustive_ = false;
};

}  // namespace gyre::search
