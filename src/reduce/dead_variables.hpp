#pragma once

#include "gyre/reduce/reduce.hpp"

namespace gyre::reduce {

/// Blanks a process's variables, and the globals that only it uses, wherever it must write them before it reads them
/// again. Returns how many variables are ever blanked.
int reset_dead_variables(model::Model& model, const Observer& observer);

}  // namespace gyre::reduce
