#pragma once

#include <functional>
#include <string>
#include <vector>

namespace gyre::cli {

/// Writes to standard output. Throws EnvironmentError.
void print(const std::string& text);

/// Writes a line to standard error.
void tell(const std::string& message);

/// Throws InputError unless `path` can be written, and is none of the `inputs`, nor a file of another kind. Changes
/// nothing.
void require_writable(const std::string& path, const char* option, const std::vector<std::string>& inputs);

/// The action's exit code, or that of its exception, whose message is printed if `speaks`.
int exit_code_of(const std::function<int()>& action, bool speaks = true);

}  // namespace gyre::cli
