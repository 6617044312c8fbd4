#pragma once

#include <cstdint>
#include <string>

namespace gyre::harness {

/// A small random Promela program whose processes mostly keep to themselves, so that reductions have much to do and
/// much to get wrong. It has an `ltl property` without X.
std::string small_program(std::uint64_t seed);

/// How many seeds a random test tries: `usual`, or $GYRE_SEEDS. It starts at $GYRE_FIRST_SEED, or 1.
struct Seeds {
  explicit Seeds(std::uint64_t usual);

  std::uint64_t first;
  std::uint64_t end;
};

}  // namespace gyre::harness
