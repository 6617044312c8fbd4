#pragma once

#include "gyre/model/model.hpp"

namespace gyre::dve {

/// In DVE the sender's effects come before the receiver's stores and effects; in a Model they come after. Wherever
/// the order could show, this moves the receiver's part to a second edge of the same step.
void run_senders_first(model::Model& model);

}  // namespace gyre::dve
