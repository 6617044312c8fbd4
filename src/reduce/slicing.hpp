#pragma once

#include "gyre/reduce/reduce.hpp"

namespace gyre::reduce {

/// Removes the stores into variables that are not relevant, and keeps the run-time errors that they could raise.
/// Returns how many variables that concerned.
int drop_unread_variables(model::Model& model, const Observer& observer);

}  // namespace gyre::reduce
