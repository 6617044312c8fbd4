#pragma once

#include <string_view>

/// Source::text is Promela with these lines in between. Trails store it, so their meaning must not change.
namespace gyre::promela {

/// "#line LINE FILE": the next line is that line of that one of Source::files.
inline constexpr std::string_view kLineMarker = "#line ";
/// "#warning LINE FILE TEXT": a warning of the preprocessor.
inline constexpr std::string_view kWarningMarker = "#warning ";

/// Each of these ends the text before it and starts a property from the command line.
inline constexpr std::string_view kInvariantMarker = "#pragma gyre invariant";
inline constexpr std::string_view kFormulaMarker = "#pragma gyre formula";
inline constexpr std::string_view kClaimsMarker = "#pragma gyre claims";

}  // namespace gyre::promela
