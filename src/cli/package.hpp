#pragma once

#include <string>

#include "commands.hpp"

namespace gyre::cli {

inline constexpr int kPackageFormat = 1;

/// A model that needs nothing else: what `gyre compile` writes, and what rank 0 sends to the others.
struct Package {
  model::Source source;
  std::vector<std::string> defines;
  search::CompiledCode code;
  search::Selection selection;  ///< These two as they were given to `gyre compile`.
  bool fair = false;
};

std::string to_bytes(const Package& package);
/// Throws InputError.
Package package_from_bytes(const std::string& bytes, const std::string& path);

/// Reads a model's source, or a compiled model.
Package load(const ModelArguments& arguments);

/// Adds what was given to `gyre compile`. Properties that `settings` selects itself take the place of its selection.
void apply_choices(const Package& package, search::Settings& settings);

/// The files that it was read from.
std::vector<std::string> inputs_of(const ModelArguments& arguments, const Package& package);

/// Parses it, and prints its warnings if asked to.
model::Model parse(const Package& package, bool warns);

}  // namespace gyre::cli
