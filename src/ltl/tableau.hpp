#pragma once

#include "graph.hpp"
#include "terms.hpp"

namespace gyre::ltl {

/// The automaton of a term. Each state is a set of subformulas that the rest of the word has to satisfy.
Graph build_tableau(Term root, const Terms& terms, Conditions& conditions, Budget& budget);

}  // namespace gyre::ltl
