#pragma once

#include "body.hpp"

namespace gyre::promela {

/// An `ltl` block or --formula, without its name. Its atoms are the largest parts that have no temporal operator.
model::Claim translate_formula(const syntax::Expr& formula, Translation& translation);

/// Merges the atoms that are the same. Call it once remote references are complete.
void merge_atoms(model::Claim& claim);

}  // namespace gyre::promela
