#pragma once

#include "gyre/model/model.hpp"

/// What can be told about the choice between a location's edges without running anything. Each answer errs towards no.
namespace gyre::model {

bool has_action(const Edge& edge, Action::Kind kind);

/// Whether an assignment has the form x = x + e or x = x - e.
bool only_counts(const Action& assignment);

/// Whether a process there can only leave the model; for a claim, whether it has accepted.
bool is_final(const Location& location);

bool yields(const Edge& edge, int to_edge);

/// No two edges are ever enabled together.
bool is_deterministic(const Location& location);

/// Some edge is always enabled, `provided` and priorities aside.
bool never_blocks(const Location& location);

}  // namespace gyre::model
