#pragma once

#include <functional>
#include <string_view>
#include <vector>

#include "gyre/model/model.hpp"
#include "gyre/syntax/tokens.hpp"

namespace gyre::syntax {

inline constexpr int kMaxNesting = 1000;

/// An expression or a formula, as it was written.
struct Tree {
  std::string_view op;  ///< Operator::name, a language's own name for a construct, or empty for a single token.
  Token token;
  std::vector<Tree> args;
  Span span;
  int depth = 1;
  bool parenthesised = false;
  bool temporal = false;  ///< It has a temporal operator in it.
};

/// The names "not", "and", "or", "implies" and "iff" also join the parts of a formula.
struct Operator {
  std::string_view spelling;
  std::string_view name;
  int level;  ///< Higher binds tighter.
  bool groups_right = false;
};

/// Formulas add "->" and "<->" at the level of implication, and the temporal operators, in Spin's order, at
/// kTemporalLevel and the two levels above.
inline constexpr int kImplicationLevel = 10;
inline constexpr int kTemporalLevel = 40;

/// Parses by precedence. A language supplies its operators, and parses its operands.
class ExpressionParser {
 public:
  ExpressionParser(Tokens& tokens, std::vector<Operator> prefix, std::vector<Operator> infix)
      : tokens_(tokens), prefix_(std::move(prefix)), infix_(std::move(infix)) {}
  virtual ~ExpressionParser() = default;

  Tree expression(int lowest_level = 0);
  /// A word such as X or `always` is a name where `is_declared` says so, unless a parenthesis follows.
  Tree formula(const std::function<bool(std::string_view)>& is_declared);

 protected:
  virtual Tree operand() = 0;
  /// Whether the next token, which looks like a temporal operator, starts an operand.
  virtual bool claims_token(int /*lowest_level*/) { return false; }

  bool in_formula() const { return is_declared_ != nullptr; }
  Tree leaf();
  /// The opening parenthesis is next.
  Tree parenthesised();
  /// A node that ends with the last token read.
  Tree node(std::string_view op, const Token& token, std::size_t begin, std::vector<Tree> args);
  Tree node(std::string_view op, const Token& token, Tree left, Tree right);

  Tokens& tokens_;

 private:
  const Operator* next_prefix(int lowest_level);
  const Operator* next_infix();

  std::vector<Operator> prefix_;
  std::vector<Operator> infix_;
  const std::function<bool(std::string_view)>* is_declared_ = nullptr;
  int nesting_ = 0;
};

/// The claim that a formula holds. Its atoms are the largest parts without a temporal operator, so that a test such as
/// `i < 3 and a[i] = 0` still protects what follows it.
model::Claim to_claim(const Tree& formula, Reading& reading, const std::function<model::Expr(const Tree&)>& translate);

}  // namespace gyre::syntax
