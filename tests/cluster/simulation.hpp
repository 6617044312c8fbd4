#pragma once

#include <cstddef>
#include <cstdint>

#include "worker.hpp"

namespace gyre::cluster::testing {

/// Ranks that take turns in one thread, on a network that delays and reorders their messages. One seed, one run.
struct Scenario {
  int ranks = 2;
  std::uint64_t seed = 1;
  Workload workload;
  int longest_delay = 8;     ///< In turns. One message in sixteen may take eight times as long.
  int slow_rank_period = 1;  ///< Rank 0 takes only every so-manyth turn.
};

struct Outcome {
  std::uint64_t records = 0;  ///< Received, by all ranks.
  std::uint64_t batches = 0;
  std::uint64_t bytes = 0;
  std::size_t peak_buffer_bytes = 0;  ///< Of the rank that had most.
  std::size_t peak_unreceived = 0;    ///< The most messages that were on their way to one rank.
  bool congested = false;
};

/// Throws std::runtime_error if the exchange breaks a promise or hangs.
Outcome simulate(const Scenario& scenario);

}  // namespace gyre::cluster::testing
