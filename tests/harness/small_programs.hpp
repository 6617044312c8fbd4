#pragma once

#include <cstdint>
#include <string>

namespace gyre::harness {

/// A small random Promela program whose processes mostly keep to themselves, so that reductions have much to do and
/// much to get wrong. It has an `ltl property` without X.
std::string small_program(std::uint64_t seed);

/// The seeds that a random test tries: the `usual` number from 1 on, or those of GYRE_SEEDS=FIRST:COUNT.
struct Seeds {
  explicit Seeds(std::uint64_t usual);

  std::uint64_t first = 1;
  std::uint64_t end;
};

}  // namespace gyre::harness
