#pragma once

#include "gyre/lower/lower.hpp"

namespace gyre::engine {

/// A plan that fits a few seeded random runs of the model, and so most likely all of them.
lower::Plan make_plan(const model::Model& model);

}  // namespace gyre::engine
