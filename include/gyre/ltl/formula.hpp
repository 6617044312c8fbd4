#pragma once

#include <vector>

namespace gyre::ltl {

/// A formula of linear temporal logic over numbered atoms.
struct Formula {
  enum class Op { True, False, Atom, Not, And, Or, Implies, Iff, Next, Always, Eventually, Until, WeakUntil, Release };

  Op op = Op::True;
  int atom = 0;
  std::vector<Formula> args;  ///< One for a unary operator, two for a binary one.
};

}  // namespace gyre::ltl
