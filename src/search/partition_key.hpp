#pragma once

#include <functional>
#include <vector>

#include "space.hpp"

/// A state's owner is a hash of its *key*: some of its fields. A step that leaves those alone stays on its rank, which
/// saves traffic, and keeps a rank's states alike enough to compress and to find in the cache.
namespace gyre::search {

/// The states [first, last) of a store or a shard.
struct Stock {
  std::uint64_t first = 0;
  std::uint64_t last = 0;
  std::function<void(std::uint64_t id, Word* state)> read;
};

struct Partition {
  store::Bits key;   ///< Empty, which stands for the whole state, if no smaller one will do.
  store::Bits left;  ///< Empty, unless the key lies in this half of the state or in the other.
};

/// A narrower level does not show which keys would spread evenly.
std::uint64_t narrowest_telling_level(int ranks);

/// Collective: each rank gives its part of one level, and of all the states. The key changes in few steps, but has
/// enough values to spread both evenly.
Partition choose_partition(Space& space, const std::vector<Stock>& level, const std::vector<Stock>& all);

}  // namespace gyre::search
