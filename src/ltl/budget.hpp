#pragma once

#include <cstdint>
#include <string>

#include "gyre/ltl/automaton.hpp"
#include "gyre/support/errors.hpp"

namespace gyre::ltl {

inline void check_limit(std::int64_t count, int limit, const char* what) {
  if (count <= limit) return;
  throw InputError("the LTL formula is too complex: its automaton needs more than " + std::to_string(limit) + " " +
                   what + "; check its parts separately, or use --fair in place of fairness assumptions");
}

/// Bounds a translation by counting its work. A clock would let ranks disagree.
class Budget {
 public:
  void spend(std::int64_t steps = 1) { check_limit(spent_ += steps, kMaxTranslationSteps, "steps to build"); }
  std::int64_t spent() const { return spent_; }

 private:
  std::int64_t spent_ = 0;
};

}  // namespace gyre::ltl
