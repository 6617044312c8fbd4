#include "gyre/syntax/sections.hpp"
#include "gyre/syntax/tokens.hpp"

namespace gyre::syntax {

std::vector<std::string> Reading::paths() const {
  std::vector<std::string> paths;
  paths.reserve(source_.files.size());
  for (const model::SourceFile& file : source_.files) paths.push_back(file.path);
  return paths;
}

std::string Reading::text(const Span& span) const {
  const std::size_t begin = span.begin < span.end && transcript_[span.begin] == ' ' ? span.begin + 1 : span.begin;
  return transcript_.substr(begin, span.end - begin);
}

TextPosition Reading::position(const model::Place& place) const {
  const model::SourceFile& file = source_.files[place.file];
  return {file.path, file.text, place.line, place.column};
}

std::vector<Note> Reading::expansion_of(const Token& token) const {
  if (token.written.file == token.place.file) return {};
  return {{position(token.written), "here in the expanded text"}};
}

void Reading::error(const Token& at, const std::string& message) {
  diagnostics_.error(position(at.place), message, expansion_of(at));
}

void Reading::fatal(const Token& at, const std::string& message) {
  diagnostics_.fatal(position(at.place), message, expansion_of(at));
}

void Reading::warning(const Token& at, const std::string& message) {
  if (diagnostics_.warnings().size() > Diagnostics::kMaxWarnings) return;
  diagnostics_.warning(position(at.place), message, expansion_of(at));
}

void Reading::redeclared(const Token& name, const Token& first) {
  std::vector<Note> notes = expansion_of(name);
  notes.push_back({position(first.place), "the first declaration is here"});
  diagnostics_.error(position(name.place), "'" + std::string(name.text) + "' is already declared", notes);
}

std::vector<std::string> Reading::warnings() const {
  std::vector<std::string> warnings;
  for (const int file : sections(source_, Role::Warning)) warnings.push_back(source_.files[file].text);
  warnings.insert(warnings.end(), diagnostics_.warnings().begin(), diagnostics_.warnings().end());
  return warnings;
}

}  // namespace gyre::syntax
