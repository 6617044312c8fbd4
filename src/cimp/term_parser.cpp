#include "term_parser.hpp"

#include <algorithm>

namespace gyre::cimp {
namespace {

using syntax::kImplicationLevel;
using syntax::Operator;

constexpr int kNotLevel = 45;
constexpr int kComparisonLevel = 50;
constexpr int kRangeLevel = 60;

std::vector<Operator> prefix_operators() {
  return {{"not", "not", kNotLevel}, {"!", "not", kNotLevel}, {"-", "negate", 100}};
}

std::vector<Operator> infix_operators() {
  std::vector<Operator> operators{{"iff", "iff", kImplicationLevel - 1},
                                  {"<->", "iff", kImplicationLevel - 1},
                                  {"implies", "implies", kImplicationLevel, true},
                                  {"->", "implies", kImplicationLevel, true},
                                  {"or", "or", 20},
                                  {"||", "or", 20},
                                  {"and", "and", 30},
                                  {"&&", "and", 30},
                                  {"==", "=", kComparisonLevel},
                                  {"..", "..", kRangeLevel},
                                  {"@", "@", 70},
                                  {"+", "+", 80},
                                  {"-", "-", 80},
                                  {"*", "*", 90},
                                  {"div", "div", 90},
                                  {"/", "div", 90},
                                  {"mod", "mod", 90},
                                  {"%", "mod", 90}};
  for (const char* spelling : {"=", "!=", "<", "<=", ">", ">=", "in"})
    operators.push_back({spelling, spelling, kComparisonLevel});
  return operators;
}

}  // namespace

const syntax::Lexicon& lexicon() {
  static const syntax::Lexicon words{
      {"and",  "as",      "assert", "assume",    "begin",     "bool",    "channel", "const",   "def",
       "div",  "do",      "else",   "end",       "exists",    "false",   "fi",      "forall",  "if",
       "iff",  "implies", "in",     "initially", "invariant", "list",    "loop",    "ltl",     "mod",
       "not",  "od",      "of",     "or",        "pick",      "process", "reply",   "request", "response",
       "skip", "then",    "true",   "type",      "var",       "when",    "while",   "with"},
      {"<->", "->", ":=", "==", "!=", "<=", ">=", "&&", "||", "[]", "<>", "..", "{", "}", "(", ")", "[",
       "]",   ";",  ",",  ".",  ":",  "=",  "!",  "?",  "<",  ">",  "+",  "-",  "*", "/", "%", "@"}};
  return words;
}

std::vector<Tree> components(Tree tree) {
  if (tree.op == "tuple") return std::move(tree.args);
  std::vector<Tree> one;
  one.push_back(std::move(tree));
  return one;
}

TermParser::TermParser(syntax::Tokens& tokens) : ExpressionParser(tokens, prefix_operators(), infix_operators()) {}

Tree TermParser::type() { return expression(kRangeLevel); }

Tree TermParser::name(std::string_view what) {
  if (tokens_.peek().kind != Token::Kind::Name) tokens_.unexpected(what);
  return leaf();
}

Tree TermParser::target() { return with_indices(name("a command")); }

// In a formula, [] is the empty list wherever "always" would make no sense.
bool TermParser::claims_token(int lowest_level) {
  constexpr std::string_view kAfterLists[] = {"=", "==", "!=", "<", "<=", ">", ">=", "@", "in", ")", ",", "}", "else"};
  return tokens_.at("[]") &&
         (lowest_level > kComparisonLevel || std::ranges::count(kAfterLists, tokens_.peek(1).text) > 0);
}

Tree TermParser::enclosed(std::string_view op, const Token& token, std::size_t begin, std::string_view end) {
  std::vector<Tree> args;
  if (!tokens_.accept(end)) tokens_.list([&] { args.push_back(expression()); }, end);
  return node(op, token, begin, std::move(args));
}

Tree TermParser::keyword_form() {
  const std::size_t begin = tokens_.mark();
  const Token keyword = tokens_.next();
  std::vector<Tree> args;
  const auto part = [&](std::string_view end) {
    args.push_back(expression());
    tokens_.expect(end);
  };
  if (keyword.text == "list") {
    tokens_.expect("[");
    part("]");
    tokens_.expect("of");
    args.push_back(type());
    return node("list of", keyword, begin, std::move(args));
  }
  if (keyword.text == "if") {
    part("then");
    part("else");
  } else {
    args.push_back(name("a new name"));
    tokens_.expect("in");
    part(":");
  }
  args.push_back(expression());
  return node(keyword.text, keyword, begin, std::move(args));
}

Tree TermParser::primary() {
  const std::size_t begin = tokens_.mark();
  const Token token = tokens_.peek();
  if (token.kind == Token::Kind::Number || tokens_.at("true") || tokens_.at("false") || tokens_.at("bool"))
    return leaf();
  if (tokens_.at("if") || tokens_.at("forall") || tokens_.at("exists") || tokens_.at("list")) return keyword_form();
  if (tokens_.accept("[]")) return node("list", token, begin, {});
  if (tokens_.accept("[")) return enclosed("list", token, begin, "]");
  if (tokens_.accept("{")) return enclosed("set", token, begin, "}");
  if (tokens_.accept("(")) {
    Tree tuple = enclosed("tuple", token, begin, ")");
    if (tuple.args.size() != 1) return tuple;
    tuple.args[0].span = tuple.span;
    return std::move(tuple.args[0]);
  }
  Tree tree = name("an expression");
  if (tokens_.accept("(")) return enclosed("call", token, begin, ")");
  if (!tokens_.accept(".")) return tree;
  return node(".", token, std::move(tree), name("the name of a variable"));
}

Tree TermParser::with_indices(Tree tree) {
  while (tokens_.at("[")) {
    const Token bracket = tokens_.next();
    Tree index = expression();
    tokens_.expect("]");
    tree = node("index", bracket, std::move(tree), std::move(index));
  }
  return tree;
}

Tree TermParser::operand() { return with_indices(primary()); }

}  // namespace gyre::cimp
