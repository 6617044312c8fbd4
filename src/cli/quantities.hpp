#pragma once

#include <cstddef>
#include <optional>
#include <string>

namespace gyre::cli {

/// Such as "512M" or "1.5GiB", in powers of 1024; a bare number is bytes.
std::optional<std::size_t> parse_size(const std::string& text);

/// Seconds, from such as "90s", "1h30m", "250ms", or "12:00:00" and "1-12:00:00" as SLURM prints them; a bare
/// number is seconds.
std::optional<double> parse_duration(const std::string& text);

}  // namespace gyre::cli
