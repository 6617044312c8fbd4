#include "quantities.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <map>
#include <string_view>

namespace gyre::cli {
namespace {

constexpr double kLargestSize = 1e18;

/// Takes a number without sign or exponent off the front.
std::optional<double> take_number(std::string_view& text) {
  if (text.empty() || (std::isdigit(static_cast<unsigned char>(text.front())) == 0 && text.front() != '.'))
    return std::nullopt;
  double value = 0;
  const auto [end, failure] = std::from_chars(text.data(), text.data() + text.size(), value, std::chars_format::fixed);
  text.remove_prefix(end - text.data());
  return failure == std::errc() ? std::optional(value) : std::nullopt;
}

std::string take_unit(std::string_view& text) {
  std::string unit;
  for (; !text.empty() && std::isalpha(static_cast<unsigned char>(text.front())) != 0; text.remove_prefix(1)) {
    unit += char(std::tolower(static_cast<unsigned char>(text.front())));
  }
  return unit;
}

std::optional<double> parse_clock(std::string_view text) {
  double days = 0;
  if (text.find('-') != std::string_view::npos) {
    const std::optional<double> given = take_number(text);
    if (!given || !text.starts_with('-') || std::ranges::count(text, ':') != 2) return std::nullopt;
    text.remove_prefix(1);
    days = *given;
  }
  double seconds = 0;
  for (int part = 0; part < 3; ++part, text.remove_prefix(1)) {
    const std::optional<double> value = take_number(text);
    if (!value) break;
    seconds = 60 * seconds + *value;
    if (text.empty()) return days * 86400 + seconds;
    if (!text.starts_with(':')) break;
  }
  return std::nullopt;
}

}  // namespace

std::optional<std::size_t> parse_size(const std::string& text) {
  std::string_view rest = text;
  const std::optional<double> number = take_number(rest);
  std::string unit = take_unit(rest);
  if (unit.ends_with('b')) unit.resize(unit.size() - (unit.size() == 3 && unit[1] == 'i' ? 2 : 1));
  const std::size_t power = unit.empty() ? 0 : std::string_view(" kmgtp").find(unit.front());
  if (!number || !rest.empty() || unit.size() > 1 || power == std::string_view::npos) return std::nullopt;
  const double bytes = std::ldexp(*number, 10 * int(power));
  return bytes >= 1 && bytes <= kLargestSize ? std::optional(std::size_t(bytes)) : std::nullopt;
}

std::optional<double> parse_duration(const std::string& text) {
  static const std::map<std::string, double> kUnits{{"ms", 1e-3}, {"s", 1},    {"m", 60},
                                                    {"min", 60},  {"h", 3600}, {"d", 86400}};
  if (text.find(':') != std::string::npos) return parse_clock(text);
  std::string_view rest = text;
  double seconds = 0;
  do {
    const bool first = rest.size() == text.size();
    const std::optional<double> number = take_number(rest);
    const auto unit = kUnits.find(first && rest.empty() ? "s" : take_unit(rest));
    if (!number || unit == kUnits.end()) return std::nullopt;
    seconds += *number * unit->second;
  } while (!rest.empty());
  return seconds;
}

}  // namespace gyre::cli
