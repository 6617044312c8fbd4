#pragma once

#include <cstdint>
#include <vector>

#include "flow.hpp"
#include "origins.hpp"

namespace gyre::promela {

/// Keeps a labelled `goto` from being skipped, so that a remote reference can see the process there.
void observe(Flow& flow, int node);

/// Gives `type` the locations and edges of Spin's verifier, without the unreachable ones. Returns the location of each
/// node, or kNone. `edge_budget` is what is left of the limit on edges.
std::vector<int> build_automaton(const Flow& flow, model::ProcessType& type, bool uses_priorities,
                                 std::int64_t& edge_budget, Origins& origins);

}  // namespace gyre::promela
