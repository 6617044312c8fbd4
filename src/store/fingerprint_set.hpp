#pragma once

#include <array>
#include <cstdint>

#include "gyre/store/budget.hpp"

namespace gyre::store {

/// A set of 64-bit hashes in little more than eight bytes each. The first byte picks a part, which keeps the other
/// seven in rising order, each at or after the slot that its value suggests. Order makes a nearly full table quick to
/// search, and cheap to grow in small steps.
class FingerprintSet {
 public:
  explicit FingerprintSet(Budget& budget) : budget_(budget) {}

  void prefetch(std::uint64_t hash) const {
    const Part& part = parts_[hash >> kRestBits];
    __builtin_prefetch(part.at(part.home(hash & kRestMask)));
  }

  /// Returns whether it is new.
  bool insert(std::uint64_t hash);

 private:
  static constexpr int kRestBits = 56;
  static constexpr std::uint64_t kRestMask = (std::uint64_t{1} << kRestBits) - 1;
  static constexpr std::size_t kSlotBytes = 7;

  struct Part {
    Pages memory;
    std::size_t homes = 0;
    std::size_t slots = 0;  ///< More than `homes`, for the last ones to overflow into. 0 marks an empty slot.
    std::size_t size = 0;
    std::size_t limit = 0;

    std::size_t home(std::uint64_t rest) const { return (rest >> 24) * homes >> 32; }
    char* at(std::size_t slot) const { return memory.as<char>() + slot * kSlotBytes; }
    std::uint64_t get(std::size_t slot) const;
  };

  void grow(Part& part);

  Budget& budget_;
  std::array<Part, 256> parts_;
};

}  // namespace gyre::store
