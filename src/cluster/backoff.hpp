#pragma once

#include <chrono>
#include <cstdint>

namespace gyre::cluster {

/// Paces a loop that polls: it spins at first, then yields, and sleeps once the wait has grown long.
class Backoff {
 public:
  /// With `crowded`, there are more ranks than processors, and spinning would only keep the awaited rank waiting.
  explicit Backoff(bool crowded) : spins_(crowded ? 0 : kSpins) {}

  /// `times` counts the fruitless polls in a row, from 1.
  void pause(std::uint64_t times) {
    if (times > spins_) give_way(times == spins_ + 1);
  }

 private:
  static constexpr std::uint64_t kSpins = 256;

  void give_way(bool first);

  std::uint64_t spins_;
  std::chrono::steady_clock::time_point since_;
};

}  // namespace gyre::cluster
