#pragma once

#include "gyre/model/model.hpp"
#include "gyre/model/source.hpp"

namespace gyre::promela {

/// Reads the model and the files it includes, and preprocesses it. The request's invariants, formulas and claim files
/// follow the model, so they see its macros. Runs the system's `cpp` unless the text has no use for it.
/// Throws InputError, or EnvironmentError if `cpp` is needed and missing.
model::Source preprocess(const model::SourceRequest& request);

/// Translates preprocessed text; it reads no file, and equal sources give equal models. Plain Promela without
/// directives is a valid Source::text. Throws InputError with every error that it found.
///
/// The request's properties are named invariant, invariant_2, ... and formula, formula_2, ...
model::Model parse(const model::Source& source);

}  // namespace gyre::promela
