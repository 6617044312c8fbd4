#pragma once

#include <cstdint>
#include <vector>

#include "gyre/cluster/exchange.hpp"
#include "gyre/cluster/transport.hpp"

namespace gyre::cluster::testing {

/// A made-up search whose totals are known in advance.
struct Workload {
  Exchange::Options options;
  Exchange::Phase kind = Exchange::Phase::Level;
  int phases = 3;
  int seeds = 10;         ///< Records that a rank starts each phase with.
  int seeded_ranks = -1;  ///< How many ranks have seeds; -1 for all.
  int hops = 0;           ///< How often a record is sent on after its first delivery. Only for Diffusing.
  int chunk = 4;          ///< Records in one call of send().
  bool fork = false;      ///< A record that is sent on has a twin, which goes no further.
  bool hot_spot = false;  ///< Every record goes to rank 0, or from there to rank 1.
  bool endless = false;   ///< Ranks never run out of seeds, and stop when they see the flag that the last rank raises.
};

/// The number of records that all ranks together receive in one phase.
std::uint64_t records_in_phase(const Workload& workload, int ranks);

/// One rank's part in a workload. It throws std::runtime_error when the exchange breaks a promise.
class Worker {
 public:
  Worker(Transport& transport, const Workload& workload);

  /// Does a little work, as one turn of a search's loop does.
  void step();
  bool finished() const { return phase_ == workload_.phases; }

  const Exchange& exchange() const { return exchange_; }
  bool was_congested() const { return was_congested_; }

 private:
  void begin_phase();
  void produce();
  void consume(const std::uint64_t* record);
  void check_totals() const;
  std::uint32_t owner_of(std::uint64_t token) const;

  Workload workload_;
  int rank_;
  int ranks_;
  Exchange exchange_;
  int phase_ = 0;
  std::uint64_t serial_ = 0;
  std::vector<std::uint64_t> pending_;
  Tally tally_;
  bool was_congested_ = false;
};

}  // namespace gyre::cluster::testing
