#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "gyre/store/store.hpp"

namespace gyre::store {

/// Some states, seen column by column.
struct Sample {
  static constexpr std::size_t kMostColumns = 96;

  /// A field that varies, with the constant ones after it. A wide state has several such in each column.
  struct Column {
    Bits bits;
    std::vector<std::uint8_t> values;  ///< By state: eight bits that stand for the column's.
  };

  std::size_t size = 0;
  Bits varying;
  std::vector<Column> columns;  ///< In the order of the state. They cover all its bits, if any varies.
};

/// Asks for each of the `size` states twice, and keeps none.
Sample make_sample(const Shape& shape, std::size_t size, const std::function<const Word*(std::size_t)>& state_at);

}  // namespace gyre::store
