#pragma once

#include "quiet_steps.hpp"

namespace gyre::reduce {

model::Independence find_independence(const model::Model& model, const QuietSteps& steps, Sabotage sabotage);

}  // namespace gyre::reduce
