#pragma once

#include "gyre/model/model.hpp"
#include "gyre/model/source.hpp"

/// The front end for CIMP and for IMP, its core of one process.
namespace gyre::cimp {

enum class Dialect { Cimp, Imp };

/// Reads a program; Source::language becomes "cimp" or "imp". A define replaces the value of a constant.
/// Throws InputError.
model::Source preprocess(const model::SourceRequest& request, Dialect dialect);

/// Reads no file and runs no program. Throws InputError with located messages.
model::Model parse(const model::Source& source);

}  // namespace gyre::cimp
