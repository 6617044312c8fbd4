#pragma once

#include <vector>

#include "gyre/lower/layout.hpp"

namespace gyre::lower {

/// Gives each storage its position, in few words, and with neighbours together where that costs none. Returns the
/// number of bits used in each word.
std::vector<int> pack(const std::vector<Storage*>& storages);

}  // namespace gyre::lower
