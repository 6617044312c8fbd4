#pragma once

#include <cstddef>
#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace gyre {

/// Where a message points. Lines and columns count characters from 1; 0 leaves them out.
struct TextPosition {
  std::string_view path;
  std::string_view text;  ///< The whole file, from which the line is quoted. May be empty.
  int line = 0;
  int column = 0;
};

struct Note {
  TextPosition position;
  std::string message;
};

/// Collects the errors and warnings of one run of a front end, each as "path:line:column: error: message" with the
/// source line, a caret and its notes. A second message for the same position is dropped.
class Diagnostics {
 public:
  static constexpr std::size_t kMaxErrors = 20;
  static constexpr std::size_t kMaxWarnings = 20;

  /// Throws InputError, as throw_if_failed does, once there are kMaxErrors.
  void error(const TextPosition& position, std::string_view message, const std::vector<Note>& notes = {});
  /// Adds an error after which there is no point in going on, and throws InputError.
  [[noreturn]] void fatal(const TextPosition& position, std::string_view message, const std::vector<Note>& notes = {});
  void warning(const TextPosition& position, std::string_view message, const std::vector<Note>& notes = {});

  bool failed() const { return !errors_.empty(); }
  /// Throws InputError with all the errors, if there are any. The text has no final newline.
  void throw_if_failed() const;
  /// Ready to print, without final newlines.
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  [[noreturn]] void throw_errors() const;

  std::vector<std::string> errors_;
  std::vector<std::string> warnings_;
  std::set<std::string> seen_;
};

/// "; did you mean 'x'?" for the candidate that `name` is most likely a misspelling of, or "" if none is close.
std::string did_you_mean(std::string_view name, const std::vector<std::string_view>& candidates);

}  // namespace gyre
