#include <fmt/core.h>

#include "evaluator.hpp"

namespace gyre::cimp {
namespace {

Value select(const std::vector<Value>& members, const Scalar& index) {
  Value result = members.back();
  for (int i = static_cast<int>(members.size()) - 1; i-- > 0;) {
    const Scalar is_this = equal(index, i);
    if (!is_this.is(0)) result = choose(is_this, members[i], result);
  }
  return result;
}

}  // namespace

const Type* Evaluator::named_type(const Tree& tree) const {
  static const Type boolean{{0, 1, kBoolean}};
  if (!tree.op.empty() || bound_.contains(tree.token.text)) return nullptr;
  if (tree.token.text == "bool") return &boolean;
  const Symbol* symbol = lookup(tree.token.text);
  return symbol == nullptr ? nullptr : std::get_if<Type>(&symbol->meaning);
}

bool Evaluator::is_list_type(const Tree& tree) {
  const Type* named = named_type(tree);
  return tree.op == "list of" || (named != nullptr && named->is_list());
}

Set Evaluator::set(const Tree& tree) {
  if (is_list_type(tree)) program_.reject(tree.token, "only ':in' and 'pick' can range over all lists of a type");
  if (const Type* named = named_type(tree)) return {named->scalar.enumeration, named->scalar.min, named->scalar.max};
  if (tree.op == "..") return {kInteger, scalar(tree.args[0], kInteger), scalar(tree.args[1], kInteger)};
  if (tree.op != "set") {
    const Value whole = value(tree);
    if (!whole.is_list()) program_.reject(tree.token, "expected a set: a type, 'LOW..HIGH', '{A, B}' or a list");
    return {whole.sort, 0, whole.length() - 1, [whole](const Scalar& index) {
              return Value{whole.sort, whole.at(index)};
            }};
  }
  if (tree.args.empty()) return {kAnySort, 0, -1};
  std::vector<Value> members{value(tree.args[0])};
  for (std::size_t i = 1, typed = 0; i < tree.args.size(); ++i) {
    members.push_back(value_like(tree.args[i], members[typed]));
    if (members[typed].sort == kAnySort) typed = i;
  }
  const int last = static_cast<int>(members.size()) - 1;
  return {kAnySort, 0, last, [members = std::move(members)](const Scalar& index) { return select(members, index); }};
}

Type Evaluator::type(const Tree& tree) {
  if (const Type* named = named_type(tree)) return *named;
  if (tree.op == "..") {
    const std::int32_t low = constant(tree.args[0], "the start of a range", kSmallest, kLargest);
    return {{low, constant(tree.args[1], "the end of this range", low, kLargest)}};
  }
  if (tree.op == "list of") {
    Type result = type(tree.args[1]);
    if (result.is_list()) program_.reject(tree.args[1].token, "the elements of a list cannot be lists");
    result.capacity = constant(tree.args[0], "the capacity of a list", 1, kMaxListLength);
    return result;
  }
  if (tree.op.empty() && tree.token.kind == Token::Kind::Name) return find_a<Type>(tree.token, "type");
  if (tree.op != "set" || tree.args.empty()) {
    program_.reject(tree.token, "expected a type: 'bool', 'LOW..HIGH', '{A, B}' or 'list[N] of TYPE'");
  }
  // The declaration `var a, b : {on, off}` asks twice.
  if (const Symbol* first = lookup(tree.args[0].token.text);
      first != nullptr && first->name.text.data() == tree.args[0].token.text.data()) {
    return {{0, static_cast<int>(tree.args.size()) - 1, std::get<Value>(first->meaning).sort}};
  }
  const Sort sort = static_cast<Sort>(program_.model.enumerations.size());
  std::vector<std::string>& names = program_.model.enumerations.emplace_back().names;
  for (const Tree& member : tree.args) {
    const int number = static_cast<int>(names.size());
    names.emplace_back(member.token.text);
    program_.declare(program_.globals, {name_in(member), Value{sort, number}});
  }
  return {{0, static_cast<int>(names.size()) - 1, sort}};
}

Value Evaluator::constant(const Tree& tree) {
  std::vector<Check> earlier = take_checks();
  Value result = value(tree);
  bool is_constant = result.scalar.is_constant();
  std::vector<Scalar> elements;
  for (int i = 0; result.is_list() && is_constant && i < result.length().max; ++i) {
    elements.push_back(result.at(i));
    is_constant = elements.back().is_constant();
  }
  if (!is_constant) program_.reject(tree.token, "this must be a constant, but it depends on a variable");
  if (!checks_.empty()) program_.reject(tree.token, checks_[0].message);
  checks_ = std::move(earlier);
  return result.is_list() ? make_list(result.sort, result.length(), std::move(elements)) : result;
}

std::int32_t Evaluator::constant(const Tree& tree, const std::string& what, std::int32_t min, std::int32_t max) {
  const Value result = constant(tree);
  expect_like(result, {kInteger}, tree.token);
  if (result.scalar.min < min || result.scalar.min > max) {
    program_.reject(tree.token, fmt::format("{} must be from {} to {}, but is {}", what, min, max, result.scalar.min));
  }
  return result.scalar.expr->value;
}

}  // namespace gyre::cimp
