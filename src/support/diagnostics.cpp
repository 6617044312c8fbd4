#include "gyre/support/diagnostics.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <numeric>

#include "gyre/support/errors.hpp"
#include "gyre/support/text.hpp"

namespace gyre {
namespace {

constexpr int kQuotedColumns = 160;
constexpr std::size_t kLongestSuggestion = 80;

std::string_view line_of(std::string_view text, int line) {
  for (; line > 1; --line) {
    const std::size_t end = text.find('\n');
    if (end == std::string_view::npos) return {};
    text.remove_prefix(end + 1);
  }
  return text.substr(0, text.find('\n'));
}

std::string quote(const TextPosition& position) {
  const std::string_view line = position.line > 0 ? line_of(position.text, position.line) : "";
  if (line.empty()) return "";
  const int first = position.column > kQuotedColumns ? position.column - kQuotedColumns / 2 : 1;
  std::string shown = first > 1 ? "..." : "";
  std::string indent(shown.size(), ' ');
  int column = 0;
  for (const char byte : line) {
    column += starts_character(byte) ? 1 : 0;
    if (column < first) continue;
    if (column >= first + kQuotedColumns) {
      shown += "...";
      break;
    }
    shown += byte != '\t' && std::iscntrl(static_cast<unsigned char>(byte)) != 0 ? '?' : byte;
    if (starts_character(byte) && column < position.column) indent += byte == '\t' ? '\t' : ' ';
  }
  const std::string number = fmt::format("{:5}", position.line);
  const std::string caret = fmt::format("\n{} | {}^", std::string(number.size(), ' '), indent);
  return fmt::format("\n{} | {}{}", number, shown, position.column > 0 ? caret : "");
}

std::string heading(const TextPosition& position, std::string_view severity) {
  std::string text(position.path);
  if (position.line > 0) text += fmt::format(":{}", position.line);
  if (position.line > 0 && position.column > 0) text += fmt::format(":{}", position.column);
  return fmt::format("{}: {}: ", text, severity);
}

std::string render(const TextPosition& position, std::string_view severity, std::string_view message,
                   const std::vector<Note>& notes) {
  std::string text = fmt::format("{}{}{}", heading(position, severity), message, quote(position));
  for (const Note& note : notes) text += "\n" + render(note.position, "note", note.message, {});
  return text;
}

/// Insertions, deletions, replacements and swaps of neighbours, ignoring case.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  const auto alike = [](unsigned char x, unsigned char y) { return std::tolower(x) == std::tolower(y); };
  std::vector<std::size_t> older(b.size() + 1);
  std::vector<std::size_t> previous(b.size() + 1);
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(previous);
    previous.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (alike(a[i - 1], b[j - 1]) ? 0 : 1)});
      if (i > 1 && j > 1 && alike(a[i - 1], b[j - 2]) && alike(a[i - 2], b[j - 1])) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

void Diagnostics::error(const TextPosition& position, std::string_view message, const std::vector<Note>& notes) {
  if (position.column > 0 && !seen_.insert(heading(position, "error")).second) return;
  errors_.push_back(render(position, "error", message, notes));
  if (errors_.size() < kMaxErrors) return;
  errors_.push_back(fmt::format("stopped after {} errors", kMaxErrors));
  throw_errors();
}

void Diagnostics::fatal(const TextPosition& position, std::string_view message, const std::vector<Note>& notes) {
  errors_.push_back(render(position, "error", message, notes));
  throw_errors();
}

void Diagnostics::warning(const TextPosition& position, std::string_view message, const std::vector<Note>& notes) {
  if (warnings_.size() > kMaxWarnings) return;
  if (position.column > 0 && !seen_.insert(heading(position, "warning")).second) return;
  warnings_.push_back(warnings_.size() < kMaxWarnings ? render(position, "warning", message, notes)
                                                      : "further warnings are not shown");
}

void Diagnostics::throw_if_failed() const {
  if (failed()) throw_errors();
}

void Diagnostics::throw_errors() const {
  std::string text;
  for (const std::string& error : errors_) text += (text.empty() ? "" : "\n") + error;
  throw InputError(text);
}

std::string did_you_mean(std::string_view name, const std::vector<std::string_view>& candidates) {
  if (name.size() > kLongestSuggestion) return "";
  std::string_view best;
  std::size_t best_distance = (name.size() + 1) / 3 + 1;
  for (const std::string_view candidate : candidates) {
    const std::size_t gap = std::max(name.size(), candidate.size()) - std::min(name.size(), candidate.size());
    if (candidate == name || gap > best_distance) continue;
    const std::size_t distance = edit_distance(name, candidate);
    if (distance < best_distance || (distance == best_distance && !best.empty() && candidate < best)) {
      best = candidate;
      best_distance = distance;
    }
  }
  return best.empty() ? "" : fmt::format("; did you mean '{}'?", best);
}

}  // namespace gyre
