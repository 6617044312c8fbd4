#pragma once

#include "gyre/store/sample.hpp"

namespace gyre::store {

struct Halving {
  Bits left;
  double gain = 1;  ///< By what factor it is expected to lessen the number of distinct halves.
};

/// Looks for the split of a state's fields that has the fewest distinct halves. At best these are independent, and
/// there are about as many of each as the square root of the number of states.
/// The sample is drawn evenly from a larger `population`, and is in random order.
Halving find_halves(const Sample& sample, std::uint64_t population, const Bits& current_left);

}  // namespace gyre::store
