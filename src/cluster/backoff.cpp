#include "backoff.hpp"

#include <algorithm>
#include <thread>

namespace gyre::cluster {

void Backoff::give_way(bool first) {
  using std::chrono::nanoseconds;
  constexpr nanoseconds kYieldFor = std::chrono::milliseconds(2);
  constexpr nanoseconds kLongestSleep = std::chrono::microseconds(900);
  const auto now = std::chrono::steady_clock::now();
  if (first) since_ = now;
  const nanoseconds waited = now - since_;
  if (waited < kYieldFor) return std::this_thread::yield();
  // Oversleeping then adds only a few percent to any wait.
  std::this_thread::sleep_for(std::min(waited / 32, kLongestSleep));
}

}  // namespace gyre::cluster
