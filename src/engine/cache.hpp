#pragma once

#include <optional>
#include <string>

/// Compiled models, by content, under $XDG_CACHE_HOME/gyre. The cache is only ever a short cut: a folder that cannot
/// be used or that others could write to, and a damaged entry, count as empty.
namespace gyre::engine {

std::optional<std::string> find_in_cache(const std::string& key);
void add_to_cache(const std::string& key, const std::string& object);

}  // namespace gyre::engine
