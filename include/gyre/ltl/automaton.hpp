#pragma once

#include <vector>

#include "gyre/ltl/formula.hpp"

namespace gyre::ltl {

/// A Büchi automaton. It starts in state 0, reads one letter on each edge, and accepts a word if some run on it
/// passes accepting states for ever.
struct Automaton {
  /// Reads the letters in which all the atoms of `positive` hold and none of `negative`.
  struct Edge {
    std::vector<int> positive;
    std::vector<int> negative;
    int target = 0;
  };

  struct State {
    std::vector<Edge> edges;
    bool accepting = false;  ///< Only states on a cycle are.
    /// Every continuation is accepted, so a finite prefix that leads here decides. Such a state is accepting and has
    /// one edge, to itself on every letter.
    bool accepts_everything = false;
  };

  std::vector<State> states;
};

inline constexpr int kMaxAtoms = 1000;
inline constexpr int kMaxObligations = 512;  ///< Distinct subformulas that one step can leave to the next.
inline constexpr int kMaxStates = 20'000;
inline constexpr int kMaxEdges = 200'000;
inline constexpr int kMaxTranslationSteps = 30'000'000;

/// A small automaton for exactly the words that satisfy `formula`. Every state can reach an accepting cycle, except
/// that an unsatisfiable formula gives one state without edges. The result depends on the formula alone.
/// Throws InputError beyond the limits above.
Automaton translate(const Formula& formula);

bool uses_next(const Formula& formula);

/// The truth of each atom, by number.
using Letter = std::vector<bool>;

/// Whether `prefix` followed by `cycle`, repeated for ever, satisfies `formula`. It shares no code with translate.
/// `cycle` must not be empty.
bool holds_on(const Formula& formula, const std::vector<Letter>& prefix, const std::vector<Letter>& cycle);

}  // namespace gyre::ltl
