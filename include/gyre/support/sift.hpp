#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>

namespace gyre {

/// Calls `act(i)`, in order, for each i below `count` that passes `test(i)`. Up to 64 tests run before their actions.
///
/// This is how the hot loops filter. The tests need no branch, and no store's address depends on one of them, so
/// their cache misses overlap, even on processors that let no load pass a store whose address is unknown.
template <class Test, class Act>
[[gnu::always_inline]] inline void sift(std::size_t count, Test test, Act act) {
  for (std::size_t first = 0; first < count; first += 64) {
    const std::size_t size = std::min<std::size_t>(64, count - first);
    std::uint64_t passed = 0;
    for (std::size_t i = 0; i < size; ++i) passed |= std::uint64_t(test(first + i)) << i;
    for (; passed != 0; passed &= passed - 1) act(first + std::countr_zero(passed));
  }
}

}  // namespace gyre
