#pragma once

#include <set>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "gyre/support/diagnostics.hpp"
#include "token.hpp"

namespace gyre::promela {

struct MacroUse {
  std::string_view name;
  std::string text;  ///< As written, with its arguments.
  std::size_t token_count = 0;
};

/// Knows where tokens come from, and so how to quote them and how to point a message at them.
class Origins {
 public:
  explicit Origins(const model::Source& source) : source_(source) {}

  void error(const Token& at, std::string_view message);
  void error_with_note(const Token& at, std::string_view message, const Token& other, std::string_view note);
  [[noreturn]] void fatal(const Token& at, std::string_view message);
  void warning(const Token& at, std::string_view message);
  const Diagnostics& diagnostics() const { return diagnostics_; }
  bool has_error_at(const Token& at) const {
    return reported_.contains({true, at.place.file, at.place.line, at.place.column});
  }

  /// The tokens on one line, with macros as they were written.
  std::string spell(Tokens tokens) const;

  bool had_syntax_errors = false;  ///< Statements are missing, and their labels with them.
  std::vector<MacroUse> macros;
  std::vector<const Token*> calls;  ///< The name in each call of an inline.

 private:
  TextPosition position(const model::Place& place) const;
  std::vector<Note> notes(const Token& at) const;
  Note macro_note(const Token& at) const;
  bool is_new(const Token& at, bool is_error);

  const model::Source& source_;
  Diagnostics diagnostics_;
  std::set<std::tuple<bool, int, int, int>> reported_;
};

}  // namespace gyre::promela
