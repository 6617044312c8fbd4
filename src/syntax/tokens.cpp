#include "gyre/syntax/tokens.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "gyre/support/text.hpp"
#include "gyre/syntax/sections.hpp"

namespace gyre::syntax {
namespace {

constexpr std::string_view kLineMarker = "#line ";
constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";  // An included file can bring one.
constexpr std::size_t kLongestQuote = 40;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_word(char c) { return is_digit(c) || c == '_' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

std::string describe(const Token& token) {
  if (token.kind == Token::Kind::End) return "the end of the input";
  return fmt::format("{}'{}'", token.kind == Token::Kind::Keyword ? "the keyword " : "",
                     token.text.substr(0, kLongestQuote));
}

}  // namespace

Tokens::Tokens(Reading& reading, int file, const Lexicon& lexicon)
    : reading_(reading),
      lexicon_(lexicon),
      rest_(reading.source().files[file].text),
      expanded_(std::ranges::count(sections(reading.source(), Role::Expansion), file) > 0),
      written_{file, 1, 1},
      origin_{0, 1, 0} {}

const Token& Tokens::peek(std::size_t ahead) {
  while (ahead_.size() <= ahead) ahead_.push_back(scan());
  return ahead_[ahead];
}

Token Tokens::next() {
  const Token token = peek();
  ahead_.pop_front();
  if (token.after_space) reading_.transcript_ += ' ';
  reading_.transcript_ += token.text;
  return token;
}

bool Tokens::accept(std::string_view text) {
  if (!at(text)) return false;
  next();
  return true;
}

Token Tokens::expect(std::string_view text) {
  if (!at(text)) unexpected(fmt::format("'{}'", text));
  return next();
}

Token Tokens::expect(Token::Kind kind, std::string_view what) {
  if (peek().kind != kind) unexpected(what);
  return next();
}

void Tokens::unexpected(std::string_view expected) {
  reading_.fatal(peek(), fmt::format("expected {}, but found {}", expected, describe(peek())));
}

Token Tokens::here() const { return {.written = written_, .place = expanded_ ? origin_ : written_}; }

void Tokens::advance(std::size_t bytes) {
  for (const char c : rest_.substr(0, bytes)) {
    if (c == '\n') {
      ++written_.line;
      ++origin_.line;
      written_.column = 1;
    } else if (starts_character(c)) {
      ++written_.column;
    }
  }
  rest_.remove_prefix(std::min(bytes, rest_.size()));
}

// `#line NUMBER` or `#line NUMBER "PATH"` says where the next line of a preprocessor's output comes from.
bool Tokens::skip_line_marker() {
  if (!expanded_ || written_.column != 1 || !rest_.starts_with(kLineMarker)) return false;
  const std::string_view marker = rest_.substr(0, rest_.find('\n'));
  int line = 0;
  std::from_chars(marker.data() + kLineMarker.size(), marker.data() + marker.size(), line);
  if (const std::size_t quote = marker.find('"'); quote != std::string_view::npos) {
    const std::vector<model::SourceFile>& files = reading_.source().files;
    const auto file =
        std::ranges::find(files, marker.substr(quote + 1, marker.size() - quote - 2), &model::SourceFile::path);
    origin_.file = file == files.end() ? 0 : static_cast<int>(file - files.begin());
  }
  advance(marker.size() + 1);
  origin_.line = std::clamp(line, 0, static_cast<int>(kMaxSourceBytes));
  return true;
}

void Tokens::skip_space() {
  while (!rest_.empty()) {
    if (skip_line_marker()) continue;
    if (rest_.starts_with("//")) {
      advance(rest_.find('\n'));
    } else if (rest_.starts_with("/*")) {
      const Token start = here();
      for (advance(2); !rest_.starts_with("*/");) {
        if (rest_.empty()) reading_.fatal(start, "this comment is never closed");
        if (!skip_line_marker()) advance(1);
      }
      advance(2);
    } else if (rest_.starts_with(kByteOrderMark)) {
      advance(kByteOrderMark.size());
    } else if (rest_[0] == ' ' || (rest_[0] >= '\t' && rest_[0] <= '\r')) {
      advance(1);
    } else {
      return;
    }
  }
}

Token Tokens::scan() {
  const std::size_t before = rest_.size();
  Token token = here();
  skip_space();
  if (rest_.empty()) return token;
  token = here();
  token.after_space = rest_.size() != before;
  token.text = rest_.substr(0, std::ranges::find_if_not(rest_, is_word) - rest_.begin());
  if (is_digit(rest_[0])) {
    token.kind = Token::Kind::Number;
    if (!std::ranges::all_of(token.text, is_digit)) reading_.fatal(token, describe(token) + " is not a decimal number");
    if (std::from_chars(token.text.data(), token.text.data() + token.text.size(), token.value).ec != std::errc()) {
      reading_.fatal(token, "this number is too large; the limit is 2147483647");
    }
  } else if (!token.text.empty()) {
    token.kind = std::ranges::count(lexicon_.keywords, token.text) > 0 ? Token::Kind::Keyword : Token::Kind::Name;
  } else {
    const auto symbol = std::ranges::find_if(lexicon_.symbols, [&](auto text) { return rest_.starts_with(text); });
    if (symbol == lexicon_.symbols.end()) {
      const std::string_view character(rest_.begin(), std::find_if(rest_.begin() + 1, rest_.end(), starts_character));
      const auto code = static_cast<unsigned char>(rest_[0]);
      reading_.fatal(token, code < ' ' || code == 0x7F ? fmt::format("unexpected control character {:#04x}", code)
                                                       : fmt::format("unexpected character '{}'", character));
    }
    token.kind = Token::Kind::Symbol;
    token.text = *symbol;
  }
  advance(token.text.size());
  return token;
}

}  // namespace gyre::syntax
