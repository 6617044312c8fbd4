#pragma once

#include <vector>

#include "partition_key.hpp"

namespace gyre::search {

/// Gives a breadth-first search a key (partition_key.hpp) once a level is wide enough to choose one from, and another
/// if that turns out to load the ranks unevenly. Each change moves all the states to
/// their new owners.
class Balancer {
 public:
  explicit Balancer(Space& space) : space_(space) {}

  /// Collective, between two levels. `levels` are the ids at which each starts, and the size of the store.
  /// Returns whether the states have moved. If it throws Stopped, they have not.
  bool after_level(const Totals& totals, std::vector<std::uint64_t>& levels);

 private:
  bool wants_new_key(const Totals& totals, std::uint64_t own_part, std::size_t levels);
  bool move_states(Partition partition, std::uint64_t share, std::vector<std::uint64_t>& levels);

  Space& space_;
  std::uint64_t next_choice_ = 0;  ///< Before there are this many states, only a grave imbalance calls for a key.
  std::uint64_t next_look_ = 0;    ///< The balance is not looked at before this many.
  double excess_ = 0;              ///< This rank's states beyond its share of each level, since the key was chosen.
};

}  // namespace gyre::search
