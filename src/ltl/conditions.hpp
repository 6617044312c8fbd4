#pragma once

#include <cstdint>
#include <unordered_map>
#include <vector>

#include "budget.hpp"

namespace gyre::ltl {

/// A set of letters. Equal sets have equal numbers.
using Condition = int;
inline constexpr Condition kNever = 0;
inline constexpr Condition kAlways = 1;

/// Boolean functions of the atoms, as reduced ordered binary decision diagrams.
class Conditions {
 public:
  explicit Conditions(Budget& budget);

  Condition atom(int number) { return node(number, kNever, kAlways); }
  Condition both(Condition a, Condition b) { return choose(a, b, kNever); }
  Condition either(Condition a, Condition b) { return choose(a, kAlways, b); }
  Condition without(Condition a, Condition b) { return choose(b, kNever, a); }
  bool implies(Condition a, Condition b) { return without(a, b) == kNever; }

  /// Edges, without their targets, that together read exactly `condition`. None has a literal to spare.
  std::vector<Automaton::Edge> cubes(Condition condition);

 private:
  struct Node {
    int atom;
    Condition low;
    Condition high;
  };
  struct Choice {
    Condition test = kNever;
    Condition then = kNever;
    Condition otherwise = kNever;
    Condition result = kNever;
  };

  Condition node(int atom, Condition low, Condition high);
  Condition choose(Condition test, Condition then, Condition otherwise);
  Condition given(Condition condition, int atom, bool value) const;
  Condition cover(Condition lower, Condition upper, Automaton::Edge& path, std::vector<Automaton::Edge>& cubes);

  Budget& budget_;
  std::vector<Node> nodes_;
  std::unordered_map<std::uint64_t, Condition> numbers_;
  std::vector<Choice> cache_;
};

}  // namespace gyre::ltl
