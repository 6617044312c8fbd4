#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "gyre/model/source.hpp"
#include "gyre/support/diagnostics.hpp"

namespace gyre::syntax {

struct Token {
  enum class Kind : std::uint8_t { Name, Keyword, Number, Symbol, End };

  Kind kind = Kind::End;
  bool after_space = false;
  std::int32_t value = 0;
  std::string_view text;
  model::Place written;  ///< Where the text is.
  model::Place place;    ///< Where the user wrote it: for a preprocessor's output, the line that produced it.
};

/// A stretch of the tokens that have been read.
struct Span {
  std::size_t begin = 0;
  std::size_t end = 0;
};

/// One reading of a Source: its messages, and the text of its tokens.
class Reading {
 public:
  explicit Reading(const model::Source& source) : source_(source) {}

  const model::Source& source() const { return source_; }
  std::vector<std::string> paths() const;
  /// On one line and without comments.
  std::string text(const Span& span) const;

  void error(const Token& at, const std::string& message);
  [[noreturn]] void fatal(const Token& at, const std::string& message);
  void warning(const Token& at, const std::string& message);
  void redeclared(const Token& name, const Token& first);
  /// Throws InputError with all the errors, if there are any.
  void throw_if_failed() const { diagnostics_.throw_if_failed(); }
  std::vector<std::string> warnings() const;

 private:
  friend class Tokens;

  TextPosition position(const model::Place& place) const;
  std::vector<Note> expansion_of(const Token& token) const;

  const model::Source& source_;
  Diagnostics diagnostics_;
  std::string transcript_;
};

struct Lexicon {
  std::vector<std::string_view> keywords;
  std::vector<std::string_view> symbols;  ///< Longer ones before those that they start with.
};

/// The tokens of one of a Source's files. Comments are as in C++. Every complaint is fatal.
class Tokens {
 public:
  Tokens(Reading& reading, int file, const Lexicon& lexicon);

  Reading& reading() { return reading_; }
  const Token& peek(std::size_t ahead = 0);
  bool at(std::string_view text, std::size_t ahead = 0) { return peek(ahead).text == text; }
  bool at_end() { return peek().kind == Token::Kind::End; }
  Token next();
  bool accept(std::string_view text);
  Token expect(std::string_view text);
  /// `what` completes "expected ...".
  Token expect(Token::Kind kind, std::string_view what);
  Token expect_name(std::string_view what) { return expect(Token::Kind::Name, what); }
  void expect_end() { expect(Token::Kind::End, "the end of the input"); }
  [[noreturn]] void unexpected(std::string_view expected);

  /// Calls `item` for each of one or more items between commas, and reads `end`.
  template <typename Item>
  void list(Item item, std::string_view end) {
    do item();
    while (accept(","));
    if (!accept(end)) unexpected("',' or '" + std::string(end) + "'");
  }

  /// Where the next token will start, and the last one ended, in a Span.
  std::size_t mark() const { return reading_.transcript_.size(); }

 private:
  Token scan();
  Token here() const;
  void advance(std::size_t bytes);
  bool skip_line_marker();
  void skip_space();

  Reading& reading_;
  const Lexicon& lexicon_;
  std::string_view rest_;
  bool expanded_;
  model::Place written_;
  model::Place origin_;
  std::deque<Token> ahead_;
};

}  // namespace gyre::syntax
