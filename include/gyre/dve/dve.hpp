#pragma once

#include "gyre/model/model.hpp"
#include "gyre/model/source.hpp"

/// The front end for DVE and meanDVE.
namespace gyre::dve {

/// Reads a model, through m4 if `use_m4`. Without m4, a define replaces the value of a global constant.
/// Throws InputError, or EnvironmentError if m4 cannot be started.
model::Source preprocess(const model::SourceRequest& request, bool use_m4);

/// Reads no file and runs no program. Throws InputError with located messages.
model::Model parse(const model::Source& source);

}  // namespace gyre::dve
