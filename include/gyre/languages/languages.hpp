#pragma once

#include <string>
#include <vector>

#include "gyre/model/model.hpp"

/// Picks the front end for a model.
namespace gyre::languages {

/// The values of `language` below.
const std::vector<std::string>& names();

/// Reads and preprocesses a model. With no `language`, the file's ending decides. Throws InputError, or
/// EnvironmentError if the preprocessor is missing.
model::Source read(const model::SourceRequest& request, const std::string& language = "");

/// Throws InputError.
model::Model parse(const model::Source& source);

}  // namespace gyre::languages
