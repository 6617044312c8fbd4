#pragma once

#include "gyre/model/model.hpp"

namespace gyre::dve {

/// Turns a model without channels into `system sync`: in each step every process takes one edge. All the guards see
/// the state before the step, and the effects run from the last process to the first.
void run_in_lockstep(model::Model& model, const model::Place& place);

}  // namespace gyre::dve
