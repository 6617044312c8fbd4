#include "gyre/syntax/expressions.hpp"

#include <algorithm>
#include <map>

#include "gyre/ltl/automaton.hpp"

namespace gyre::syntax {
namespace {

using Logic = ltl::Formula::Op;

constexpr int kUntilLevel = kTemporalLevel + 1;
constexpr int kNextLevel = kTemporalLevel + 2;

constexpr Operator kFormulaPrefix[] = {
    {"[]", "[]", kTemporalLevel},
    {"always", "[]", kTemporalLevel},
    {"G", "[]", kTemporalLevel},
    {"<>", "<>", kTemporalLevel},
    {"eventually", "<>", kTemporalLevel},
    {"F", "<>", kTemporalLevel},
    {"X", "X", kNextLevel},
    {"next", "X", kNextLevel},
};

constexpr Operator kFormulaInfix[] = {
    {"U", "U", kUntilLevel},
    {"until", "U", kUntilLevel},
    {"stronguntil", "U", kUntilLevel},
    {"W", "W", kUntilLevel},
    {"weakuntil", "W", kUntilLevel},
    {"V", "V", kUntilLevel},
    {"R", "V", kUntilLevel},
    {"release", "V", kUntilLevel},
    {"->", "implies", kImplicationLevel},
    {"implies", "implies", kImplicationLevel},
    {"<->", "iff", kImplicationLevel},
    {"equivalent", "iff", kImplicationLevel},
};

const std::map<std::string_view, Logic>& connectives() {
  static const std::map<std::string_view, Logic> table{
      {"not", Logic::Not}, {"and", Logic::And},     {"or", Logic::Or},     {"implies", Logic::Implies},
      {"iff", Logic::Iff}, {"X", Logic::Next},      {"[]", Logic::Always}, {"<>", Logic::Eventually},
      {"U", Logic::Until}, {"W", Logic::WeakUntil}, {"V", Logic::Release},
  };
  return table;
}

bool is_temporal(std::string_view op) {
  const auto connective = connectives().find(op);
  return connective != connectives().end() && connective->second >= Logic::Next;
}

template <typename Operators>
const Operator* find(const Operators& operators, const Token& token) {
  const auto found = std::ranges::find(operators, token.text, &Operator::spelling);
  return found == std::end(operators) ? nullptr : &*found;
}

std::string too_deep() { return "this expression is nested more than " + std::to_string(kMaxNesting) + " levels deep"; }

ltl::Formula to_formula(const Tree& tree, model::Claim& claim, Reading& reading,
                        const std::function<model::Expr(const Tree&)>& translate) {
  if (tree.temporal || tree.op == "not") {
    const auto connective = connectives().find(tree.op);
    if (connective == connectives().end()) {
      reading.fatal(tree.token, "'" + std::string(tree.token.text) + "' cannot be applied to a temporal formula");
    }
    ltl::Formula formula{connective->second};
    for (const Tree& arg : tree.args) formula.args.push_back(to_formula(arg, claim, reading, translate));
    return formula;
  }
  const model::Expr atom = translate(tree);
  if (atom->op == model::Op::Constant) return {atom->value != 0 ? Logic::True : Logic::False};
  const auto known = std::ranges::find_if(claim.atoms, [&](const model::Expr& other) { return same(atom, other); });
  const int number = static_cast<int>(known - claim.atoms.begin());
  if (known == claim.atoms.end()) {
    if (number == ltl::kMaxAtoms) {
      reading.fatal(tree.token,
                    "a formula can have at most " + std::to_string(ltl::kMaxAtoms) + " different conditions");
    }
    claim.atoms.push_back(atom);
    claim.atom_texts.push_back(reading.text(tree.span));
  }
  return {Logic::Atom, number};
}

}  // namespace

const Operator* ExpressionParser::next_prefix(int lowest_level) {
  const Token& token = tokens_.peek();
  if (const Operator* op = find(prefix_, token); op != nullptr || !in_formula()) return op;
  const bool is_name = token.kind == Token::Kind::Name && (*is_declared_)(token.text) && !tokens_.at("(", 1);
  return is_name || claims_token(lowest_level) ? nullptr : find(kFormulaPrefix, token);
}

const Operator* ExpressionParser::next_infix() {
  const Operator* op = find(infix_, tokens_.peek());
  return op == nullptr && in_formula() ? find(kFormulaInfix, tokens_.peek()) : op;
}

Tree ExpressionParser::expression(int lowest_level) {
  if (++nesting_ > kMaxNesting) tokens_.reading().fatal(tokens_.peek(), too_deep());
  Tree left;
  if (const Operator* op = next_prefix(lowest_level)) {
    const std::size_t begin = tokens_.mark();
    const Token token = tokens_.next();
    std::vector<Tree> args;
    args.push_back(expression(op->level));
    left = node(op->name, token, begin, std::move(args));
  } else {
    left = operand();
  }
  for (const Operator* op = next_infix(); op != nullptr && op->level >= lowest_level; op = next_infix()) {
    const Token token = tokens_.next();
    left = node(op->name, token, std::move(left), expression(op->groups_right ? op->level : op->level + 1));
  }
  --nesting_;
  return left;
}

Tree ExpressionParser::formula(const std::function<bool(std::string_view)>& is_declared) {
  is_declared_ = &is_declared;
  Tree tree = expression();
  is_declared_ = nullptr;
  return tree;
}

Tree ExpressionParser::leaf() {
  const std::size_t begin = tokens_.mark();
  const Token token = tokens_.next();
  return node("", token, begin, {});
}

Tree ExpressionParser::parenthesised() {
  const std::size_t begin = tokens_.mark();
  tokens_.expect("(");
  Tree tree = expression();
  tokens_.expect(")");
  tree.parenthesised = true;
  tree.span = {begin, tokens_.mark()};
  return tree;
}

Tree ExpressionParser::node(std::string_view op, const Token& token, std::size_t begin, std::vector<Tree> args) {
  Tree tree{.op = op, .token = token, .args = std::move(args), .span = {begin, tokens_.mark()}};
  tree.temporal = in_formula() && is_temporal(op);
  for (const Tree& arg : tree.args) {
    tree.depth = std::max(tree.depth, arg.depth + 1);
    tree.temporal |= arg.temporal;
  }
  if (tree.depth > kMaxNesting) tokens_.reading().fatal(token, too_deep());
  return tree;
}

Tree ExpressionParser::node(std::string_view op, const Token& token, Tree left, Tree right) {
  const std::size_t begin = left.span.begin;
  std::vector<Tree> args;
  args.reserve(2);
  args.push_back(std::move(left));
  args.push_back(std::move(right));
  return node(op, token, begin, std::move(args));
}

model::Claim to_claim(const Tree& formula, Reading& reading, const std::function<model::Expr(const Tree&)>& translate) {
  model::Claim claim{.place = formula.token.place, .text = reading.text(formula.span)};
  claim.formula = to_formula(formula, claim, reading, translate);
  return claim;
}

}  // namespace gyre::syntax
