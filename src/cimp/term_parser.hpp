#pragma once

#include "syntax.hpp"

namespace gyre::cimp {

const syntax::Lexicon& lexicon();

/// Parses expressions, sets and types.
class TermParser : public syntax::ExpressionParser {
 public:
  explicit TermParser(syntax::Tokens& tokens);

  /// Stops before a comparison, as in `var x : 0..3 = 1`.
  Tree type();
  Tree name(std::string_view what);
  /// A variable, or an element of one.
  Tree target();

 private:
  Tree operand() override;
  bool claims_token(int lowest_level) override;

  Tree primary();
  Tree with_indices(Tree tree);
  Tree enclosed(std::string_view op, const Token& token, std::size_t begin, std::string_view end);
  Tree keyword_form();
};

/// The elements of a tuple; anything else is a tuple of one.
std::vector<Tree> components(Tree tree);

}  // namespace gyre::cimp
