#include "fingerprint_set.hpp"

#include <algorithm>
#include <cstring>

namespace gyre::store {
namespace {

constexpr double kLoadAfterGrowth = 0.80;
constexpr double kLoadBeforeGrowth = 0.91;
constexpr std::size_t kOverflowSlots = 128;

}  // namespace

inline std::uint64_t FingerprintSet::Part::get(std::size_t slot) const {
  std::uint64_t bytes = 0;
  std::memcpy(&bytes, at(slot), sizeof bytes);
  return bytes & kRestMask;
}

void FingerprintSet::grow(Part& part) {
  // Parts fill at the same pace. Giving the small ones different sizes makes them grow at different times for good.
  const std::size_t smallest = 2000 + 5 * (&part - parts_.data());
  std::size_t wanted = std::size_t(double(std::max(part.size, part.limit)) / kLoadAfterGrowth);
  if (part.size > 0) wanted = std::max(wanted, smallest);
  for (std::size_t overflow = kOverflowSlots;; overflow *= 2) {
    Part larger{Pages(budget_, (wanted + overflow) * kSlotBytes + 2 * sizeof(std::uint64_t))};
    larger.slots = (larger.memory.size() - 2 * sizeof(std::uint64_t)) / kSlotBytes;
    larger.homes = larger.slots - overflow;
    larger.limit = std::size_t(double(larger.homes) * kLoadBeforeGrowth);
    std::size_t next = 0;
    for (std::size_t slot = 0; slot < part.slots && next < larger.slots; ++slot) {
      // An empty slot writes zeros where the next value may go, and needs no branch.
      const std::uint64_t rest = part.get(slot);
      next = std::max(next, larger.home(rest));
      std::memcpy(larger.at(next), &rest, sizeof rest);
      next += rest != 0 ? 1 : 0;
    }
    if (next == larger.slots) continue;
    larger.size = part.size;
    part = std::move(larger);
    return;
  }
}

bool FingerprintSet::insert(std::uint64_t hash) {
  Part& part = parts_[hash >> kRestBits];
  const std::uint64_t rest = std::max<std::uint64_t>(hash & kRestMask, 1);
  if (part.size == part.limit || part.get(part.slots - 1) != 0) grow(part);
  std::size_t slot = part.home(rest);
  while (part.get(slot) - 1 < rest - 1) ++slot;
  if (part.get(slot) == rest) return false;
  std::size_t gap = slot;
  while (part.get(gap) != 0) ++gap;
  std::memmove(part.at(slot + 1), part.at(slot), (gap - slot) * kSlotBytes);
  std::memcpy(part.at(slot), &rest, kSlotBytes);
  ++part.size;
  return true;
}

}  // namespace gyre::store
