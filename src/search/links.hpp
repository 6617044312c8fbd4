#pragma once

#include <cstdint>

/// A depth-first search has no levels to look for a predecessor in, so each state keeps a link: the high bits of its
/// parent's hash, and its own depth. Neither depends on where the parent is stored. Initial states have the link 0.
namespace gyre::search::link {

inline constexpr std::uint64_t kDepthMask = (1 << 24) - 1;

inline std::uint64_t depth(std::uint64_t link) { return link & kDepthMask; }

/// The depth wraps around to 1.
inline std::uint64_t to(std::uint64_t parent_hash, std::uint64_t parent_link) {
  return (parent_hash & ~kDepthMask) | (depth(parent_link) % kDepthMask + 1);
}

}  // namespace gyre::search::link
