#pragma once

#include <functional>
#include <vector>

#include "exploration.hpp"

/// Rebuilds paths across the ranks without parent pointers. All of this is collective, and gives every rank the same
/// paths. It throws Stopped if a signal arrives meanwhile.
namespace gyre::search {

using Path = std::vector<engine::State>;

/// Reads at most `count` states of one of this rank's levels, from `offset` on. Returns how many there were.
using LevelReader =
    std::function<std::size_t(std::uint64_t level, std::uint64_t offset, std::size_t count, Word* states)>;

/// For each destination, a state of every level before its depth, each a predecessor of the next, and then itself.
std::vector<Path> paths_through_levels(Space& space, const LevelReader& read,
                                       const std::vector<Destination>& destinations);

/// For each destination, the way from an initial state by which the exploration found it.
std::vector<Path> paths_from_start(Space& space, const Exploration& exploration,
                                   const std::vector<Destination>& destinations);

}  // namespace gyre::search
