#include "evaluator.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace gyre::cimp {
namespace {

constexpr std::size_t kLongestQuote = 60;

bool is_one_of(std::string_view op, std::initializer_list<std::string_view> ops) {
  return std::ranges::count(ops, op) > 0;
}

}  // namespace

std::string Evaluator::quoted(const Tree& tree) const {
  const std::size_t end = std::min(tree.span.end, tree.span.begin + kLongestQuote);
  return "'" + program_.reading.text({tree.span.begin, end}) + (end < tree.span.end ? "...'" : "'");
}

const Symbol* Evaluator::lookup(std::string_view name) const {
  for (const Scope* scope :
       {process_ == kNone ? nullptr : &program_.processes[process_].variables, &program_.globals}) {
    if (scope != nullptr && scope->contains(name)) return &scope->at(name);
  }
  return nullptr;
}

const Symbol& Evaluator::find(const Token& name, const std::string& noun) {
  if (bound_.contains(name.text)) program_.reject(name, fmt::format("'{}' names a value, not a {}", name.text, noun));
  if (const Symbol* symbol = lookup(name.text)) return *symbol;
  for (std::size_t i = 0; observes_ && i < program_.processes.size(); ++i) {
    if (!program_.processes[i].variables.contains(name.text)) continue;
    program_.reject(name, fmt::format("'{0}' belongs to a process; write '{1}.{0}'", name.text,
                                      program_.model.process_types[i].name));
  }
  std::vector<std::string_view> known = names_in(program_.globals);
  if (process_ != kNone) std::ranges::copy(names_in(program_.processes[process_].variables), std::back_inserter(known));
  std::ranges::copy(names_in(bound_), std::back_inserter(known));
  program_.reject_unknown(name, noun, known);
}

void Evaluator::bind(const Token& name, const Value& value) {
  if (lookup(name.text) != nullptr || !bound_.try_emplace(name.text, value).second) {
    program_.reject(name, fmt::format("'{}' already has a meaning; a new name is needed here", name.text));
  }
}

void Evaluator::check(const Scalar& holds, const std::string& message) {
  if (!holds.is(1)) checks_.push_back({holds, message});
}

Expr Evaluator::checked(const Scalar& condition) {
  std::vector<Scalar> terms;
  for (const Check& check : take_checks()) terms.push_back(either(check.holds, program_.failure(check.message)));
  // Joined by hand, since the checks must stay even where the condition is constant.
  const Scalar checks = all(std::move(terms));
  program_.spend(checks.size + condition.size);
  return checks.is(1) ? condition.expr : model::make(Op::And, {checks.expr, condition.expr});
}

Value Evaluator::only_if(const Scalar& condition, const std::function<Value()>& evaluate) {
  std::vector<Check> earlier = take_checks();
  Value result = evaluate();
  program_.spend(checks_.size());
  for (const Check& inner : std::exchange(checks_, std::move(earlier))) {
    check(either(negation(condition), inner.holds), inner.message);
  }
  return result;
}

void Evaluator::expect_like(const Value& value, const Value& like, const Token& at) {
  if (value.is_list() == like.is_list() && (value.sort == like.sort || value.sort == kAnySort || like.sort == kAnySort))
    return;
  program_.reject(at, fmt::format("expected {}, but this is {}", program_.describe(like.sort, like.is_list()),
                                  program_.describe(value.sort, value.is_list())));
}

Value Evaluator::value_like(const Tree& tree, const Value& like) {
  Value result = value(tree);
  expect_like(result, like, tree.token);
  return result;
}

Value Evaluator::list(const Tree& tree) { return value_like(tree, make_list(kAnySort, 0, std::vector<Scalar>{})); }

Value Evaluator::value(const Tree& tree) {
  program_.spend(1);
  if (++depth_ > syntax::kMaxNesting) throw TooLarge{};
  Value result = dispatch(tree);
  --depth_;
  return result;
}

Value Evaluator::dispatch(const Tree& tree) {
  const std::string_view op = tree.op;
  if (op.empty()) return leaf(tree.token);
  if (op == ".") return remote(tree);
  if (op == "call") return call(tree);
  if (op == "list") return literal(tree);
  if (op == "if") return conditional(tree);
  if (op == "in") return membership(tree);
  if (is_one_of(op, {"forall", "exists"})) return quantifier(tree);
  if (is_one_of(op, {"not", "and", "or", "implies", "iff"})) return logic(tree);
  if (is_one_of(op, {"=", "!=", "<", "<=", ">", ">="})) return comparison(tree);
  if (is_one_of(op, {"negate", "+", "-", "*", "div", "mod"})) return arithmetic(tree);
  if (op != "@" && op != "index") {
    program_.reject(tree.token,
                    op == "tuple" ? "only a message can have several values" : "expected a value, but this is a set");
  }
  const Value whole = list(tree.args[0]);
  if (op == "@") return concatenation(whole, value_like(tree.args[1], whole));
  return {whole.sort, whole.at(index_into(whole, tree))};
}

Scalar Evaluator::index_into(const Value& list, const Tree& tree) {
  Scalar index = scalar(tree.args[1], kInteger);
  check(both(at_most(0, index), less(index, list.length())), "the index is outside the list in " + quoted(tree));
  return index;
}

Value Evaluator::leaf(const Token& token) {
  if (token.kind == Token::Kind::Number) return {kInteger, token.value};
  if (token.text == "true" || token.text == "false") return truth(token.text == "true" ? 1 : 0);
  if (const auto bound = bound_.find(token.text); bound != bound_.end()) return bound->second;
  if (token.kind == Token::Kind::Name) {
    const auto& meaning = find(token).meaning;
    if (const auto* constant = std::get_if<Value>(&meaning)) return *constant;
    if (const auto* store = std::get_if<Store>(&meaning)) return store->read(observes_);
    if (const auto* channel = std::get_if<Channel>(&meaning)) return {kChannelName, channel->number};
    if (const auto* definition = std::get_if<const Declaration*>(&meaning))
      return apply(**definition, {.token = token});
  }
  program_.reject(token, fmt::format("'{}' is not a value", token.text));
}

Value Evaluator::literal(const Tree& tree) {
  Sort sort = kAnySort;
  std::vector<Scalar> elements;
  for (const Tree& arg : tree.args) {
    const Value element = value_like(arg, {sort});
    if (sort == kAnySort) sort = element.sort;
    elements.push_back(element.scalar);
  }
  return make_list(sort, static_cast<int>(tree.args.size()), std::move(elements));
}

Value Evaluator::logic(const Tree& tree) {
  const Scalar left = scalar(tree.args[0], kBoolean);
  if (tree.op == "not") return truth(negation(left));
  if (tree.op == "iff") return truth(equal(left, scalar(tree.args[1], kBoolean)));
  const Scalar goes_on = tree.op == "or" ? negation(left) : left;
  // Inside a definition, what is never reached is left out, which is how recursion ends.
  const Scalar right =
      calls_ > 0 && goes_on.is(0) ? 0 : only_if(goes_on, [&] { return value_like(tree.args[1], truth(0)); }).scalar;
  return truth(tree.op == "and" ? both(left, right) : either(tree.op == "or" ? left : negation(left), right));
}

Value Evaluator::conditional(const Tree& tree) {
  const Scalar test = scalar(tree.args[0], kBoolean);
  if (calls_ > 0 && test.is_constant()) return value(tree.args[test.is(1) ? 1 : 2]);
  const Value then = only_if(test, [&] { return value(tree.args[1]); });
  return choose(test, then, only_if(negation(test), [&] { return value_like(tree.args[2], then); }));
}

Value Evaluator::quantifier(const Tree& tree) {
  const Token& name = tree.args[0].token;
  const Set domain = set(tree.args[1]);
  std::vector<Scalar> cases;
  for (std::int64_t i = domain.low.min; i <= domain.high.max; ++i) {
    const Scalar index = static_cast<std::int32_t>(i);
    const Scalar inside = both(at_most(domain.low, index), at_most(index, domain.high));
    bind(name, domain.at(index));
    const Scalar holds = only_if(inside, [&] { return value_like(tree.args[2], truth(0)); }).scalar;
    bound_.erase(name.text);
    cases.push_back(tree.op == "forall" ? either(negation(inside), holds) : both(inside, holds));
    program_.spend(cases.back().size);
  }
  return truth(tree.op == "forall" ? all(std::move(cases)) : any(std::move(cases)));
}

Value Evaluator::membership(const Tree& tree) {
  const Value sought = value(tree.args[0]);
  const Set domain = set(tree.args[1]);
  const auto inside = [&](const Scalar& index) {
    return both(at_most(domain.low, index), at_most(index, domain.high));
  };
  if (!domain.member) {
    expect_like(sought, {domain.sort}, tree.args[0].token);
    return truth(inside(sought.scalar));
  }
  std::vector<Scalar> cases;
  for (int i = 0; i <= domain.high.max; ++i) {
    const Value member = domain.at(i);
    expect_like(sought, member, tree.args[0].token);
    cases.push_back(both(inside(i), equal(sought, member)));
    program_.spend(cases.back().size + domain.high.max / 8);
  }
  return truth(any(std::move(cases)));
}

Value Evaluator::comparison(const Tree& tree) {
  Value a = value(tree.args[0]);
  Value b = value_like(tree.args[1], a);
  if (a.is_list()) program_.spend(std::min(a.length().max, b.length().max) * (1 + a.layers + b.layers));
  if (tree.op == "=") return truth(equal(a, b));
  if (tree.op == "!=") return truth(negation(equal(a, b)));
  if (a.sort == kBoolean && !a.is_list())
    program_.reject(tree.token, "booleans have no order; join comparisons with 'and'");
  if (tree.op[0] == '>') std::swap(a, b);
  const Scalar ordered = tree.op.size() == 1 ? less(a.scalar, b.scalar) : at_most(a.scalar, b.scalar);
  return truth(a.is_list() ? both(ordered, is_prefix(a, b)) : ordered);
}

Value Evaluator::arithmetic(const Tree& tree) {
  const Scalar a = tree.op == "negate" ? 0 : scalar(tree.args[0], kInteger);
  const Scalar b = scalar(tree.args.back(), kInteger);
  const auto check_size = [&](const Scalar& fits) {
    if (!fits.is(1)) check(fits, "the value of " + quoted(tree) + " does not fit in 32 bits");
  };
  if (tree.op != "div" && tree.op != "mod") {
    const Op op = tree.op == "+" ? Op::Add : tree.op == "*" ? Op::Multiply : Op::Subtract;
    check_size(fits(op, a, b));
    return {kInteger, compute(op, a, b)};
  }
  check(negation(equal(b, 0)), "division by zero in " + quoted(tree));
  if (tree.op == "mod") return {kInteger, remainder(a, b)};
  check_size(negation(both(equal(a, kSmallest), equal(b, -1))));
  return {kInteger, quotient(a, b)};
}

}  // namespace gyre::cimp
