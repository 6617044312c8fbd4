#pragma once

#include <exception>
#include <memory>
#include <optional>

#include "code_supply.hpp"
#include "flags.hpp"
#include "gyre/cluster/exchange.hpp"
#include "gyre/store/store.hpp"
#include "router.hpp"
#include "supervisor.hpp"

namespace gyre::search {

using Phase = cluster::Exchange::Phase;
using lower::kNone;

/// One rank's side of a phase.
class Work {
 public:
  virtual ~Work() = default;
  /// Not 0 while there is something to produce from.
  virtual std::uint64_t left() const = 0;
  /// Does a small piece of that, and passes its records to Space::route().
  virtual void produce() = 0;
  /// Takes records that this rank owns.
  virtual void consume(const Word* records, std::size_t count) = 0;
  /// How many states wait to be expanded, now or in a later phase.
  virtual std::uint64_t waiting() const { return left(); }
};

/// Over all ranks, at a quiet point.
struct Totals {
  std::uint64_t left = 0;
  std::uint64_t states = 0;
  std::uint64_t waiting = 0;
  std::uint32_t flags = 0;
};

/// Thrown on all ranks, at a quiet point.
struct Stopped {
  std::uint32_t flags = 0;
};

/// The state space of one search as a rank sees it: its engine, its share of the states, and its way to the others.
/// Every pass over the space is a Work that drive() runs.
class Space {
 public:
  Space(cluster::Cluster& cluster, const lower::Program& program, bool numbers_states, const Settings& settings,
        Supervisor& supervisor, std::uint64_t earlier_states);

  static constexpr std::size_t kLargestBatchWords = 8 << 10;

  /// An empty store of the kind that this search uses.
  std::unique_ptr<store::Store> make_store(store::Halves halves);
  /// Collective. Replaces the store by an empty one. Throws Stopped.
  void start_store(const store::Halves& halves);
  void adopt(std::unique_ptr<store::Store> made);
  /// Depth first, a state's link names its parent's owner. Moving fingerprints could make new ones collide.
  bool can_have_key() const { return cluster.size() > 1 && !shape.linked && settings.store == StoreChoice::Exact; }

  /// Collective. Sets the form of the records of the phases that follow: a state, and `extra_words` more. They go to
  /// the owners that `key` now gives.
  void open(std::size_t extra_words, bool drops_repeats);

  /// Collective. Runs until no rank has work left, or one raises flag::kYield. Throws Stopped.
  Totals drive(Phase phase, Work& work);
  void route(const Word* records, std::size_t count, Work& work);
  void raise(std::uint32_t flags) { flags_ |= flags; }
  std::uint32_t raised() const { return flags_; }

  std::uint64_t combine(std::uint64_t value, cluster::Combine how);
  /// Collective. Rank 0's bits, or nothing if it has none.
  store::Bits from_leader(const store::Bits& bits);
  /// Adds this search's figures to a rank's.
  void account(report::Rank& rank) const;
  /// How many states to expand at once.
  std::size_t batch() const { return batch_; }
  engine::Expansion expand(const Word* states, std::size_t count);

  cluster::Cluster& cluster;
  const lower::Program& program;
  const Settings& settings;
  Supervisor& supervisor;
  const std::size_t words;
  const store::Shape shape;
  engine::Engine engine;
  CodeSupply code;
  const std::size_t buffer_bytes;
  store::Budget budget;
  std::unique_ptr<store::Store> store;
  store::NumberedStore* numbered = nullptr;  ///< The same store, in a search for cycles.
  store::Bits key;                           ///< See partition_key.hpp.
  std::uint64_t transitions = 0;
  std::uint64_t depth = 0;
  /// Flags that drive() does not act on.
  std::uint32_t deferred_flags = 0;
  /// Called on all ranks, at a quiet point, with flag::kCheckpoint or flag::kReport.
  std::function<void(std::uint32_t)> on_pause;

 private:
  void pass_on(const Word* records, std::size_t count, bool all_own, Work& work);
  Totals run_phase(Phase phase, Work& work);
  template <class Action>
  void guarded(Action action);
  void look_around();
  void note_idle(bool idle);

  bool numbers_states_;
  std::optional<cluster::Exchange> exchange_;
  std::optional<Router> router_;
  report::Rank earlier_traffic_;
  std::size_t record_words_ = 0;
  std::size_t largest_batch_;
  std::size_t batch_;
  std::uint32_t flags_ = 0;
  std::exception_ptr failure_;
  std::uint64_t earlier_states_;
  cluster::Tally latest_;
  std::uint64_t resident_ = 0;
  unsigned turns_ = 0;
  double started_;
  double next_look_ = 0;
  unsigned idle_turns_ = 0;
  double idle_since_ = 0;
  double idle_seconds_ = 0;
};

}  // namespace gyre::search
