#pragma once

#include "lowering.hpp"

namespace gyre::lower {

/// Partial-order reduction: takes the moves of the first process that may stand for all, and then jumps to `done`.
void try_one_process(Scope& scope, Label done);

}  // namespace gyre::lower
