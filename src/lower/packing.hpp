#pragma once

#include <vector>

#include "gyre/lower/layout.hpp"

namespace gyre::lower {

/// Gives each storage its position, keeping neighbours together. Returns the number of bits used in each word.
std::vector<int> pack(const std::vector<Storage*>& storages);

}  // namespace gyre::lower
