#include "scalar.hpp"

#include <algorithm>
#include <cstdlib>

namespace gyre::cimp {
namespace {

// The rest of the Model's limit is for joining whole conditions.
constexpr int kMaxDepth = model::kMaxExpressionDepth - 100;

using Bounds = std::pair<std::int64_t, std::int64_t>;

Bounds exact_bounds(Op op, const Scalar& a, const Scalar& b) {
  if (op == Op::Add) return {a.min + b.min, a.max + b.max};
  if (op == Op::Subtract) return {a.min - b.max, a.max - b.min};
  return std::minmax({a.min * b.min, a.min * b.max, a.max * b.min, a.max * b.max});
}

Scalar wrapping(Op op, const Scalar& a, const Scalar& b) {
  const bool constant = a.is_constant() && b.is_constant();
  const auto value = constant ? model::apply(op, a.expr->value, b.expr->value) : std::nullopt;
  return value ? Scalar(*value) : Scalar(op, {a, b}, kSmallest, kLargest);
}

Scalar test(Op op, const std::vector<Scalar>& args, bool may_fail, bool may_hold) {
  return {op, args, may_fail ? 0 : 1, may_hold ? 1 : 0};
}

Scalar join(std::vector<Scalar> terms, Scalar (*pair)(const Scalar&, const Scalar&), std::int32_t neutral) {
  if (terms.empty()) return neutral;
  while (terms.size() > 1) {
    for (std::size_t i = 0; i < terms.size(); i += 2)
      terms[i / 2] = i + 1 < terms.size() ? pair(terms[i], terms[i + 1]) : terms[i];
    terms.resize((terms.size() + 1) / 2);
  }
  return terms[0];
}

/// Whether C's division, which rounds towards zero, rounds up.
Scalar rounds_up(const Scalar& a, const Scalar& b) {
  return both(negation(equal(less(a, 0), less(b, 0))), negation(equal(wrapping(Op::Remainder, a, b), 0)));
}

}  // namespace

Scalar::Scalar(Op op, const std::vector<Scalar>& args, std::int64_t low, std::int64_t high, std::int32_t value)
    : min(std::clamp<std::int64_t>(low, kSmallest, kLargest)), max(std::clamp<std::int64_t>(high, min, kLargest)) {
  if (is_constant()) {
    expr = model::constant(static_cast<std::int32_t>(min));
    return;
  }
  std::vector<Expr> parts;
  for (const Scalar& arg : args) {
    parts.push_back(arg.expr);
    size += arg.size;
    depth = std::max(depth, arg.depth + 1);
  }
  if (size > kMaxExpandedSize || depth > kMaxDepth) throw TooLarge{};
  expr = model::make(op, std::move(parts), value);
}

Scalar clamped(Scalar value, std::int64_t min, std::int64_t max) {
  value.min = std::clamp(value.min, min, max);
  value.max = std::clamp(value.max, min, max);
  return value.is_constant() ? Scalar(static_cast<std::int32_t>(value.min)) : value;
}

Scalar compute(Op op, const Scalar& a, const Scalar& b) {
  if (b.is(op == Op::Multiply ? 1 : 0)) return a;
  const auto [min, max] = exact_bounds(op, a, b);
  return {op, {a, b}, min, max};
}

Scalar fits(Op op, const Scalar& a, const Scalar& b) {
  const auto [min, max] = exact_bounds(op, a, b);
  if (min >= kSmallest && max <= kLargest) return 1;
  const Scalar wrapped = wrapping(op, a, b);
  if (op == Op::Add) return equal(less(wrapped, a), less(b, 0));
  if (op == Op::Subtract) return equal(less(a, wrapped), less(b, 0));
  const Scalar undoes = either(equal(a, 0), equal(wrapping(Op::Divide, wrapped, a), b));
  return both(negation(both(equal(a, -1), equal(b, kSmallest))), undoes);
}

Scalar quotient(const Scalar& a, const Scalar& b) {
  if (a.min >= 0 && b.min >= 0) {
    return {Op::Divide, {a, b}, a.min / std::max<std::int64_t>(b.max, 1), a.max / std::max<std::int64_t>(b.min, 1)};
  }
  const std::int64_t largest = std::max(std::abs(a.min), std::abs(a.max));
  const Scalar result = wrapping(Op::Divide, a, b) - rounds_up(a, b);
  if (!b.is_constant() || b.min <= 0) return clamped(result, -largest, largest);
  const auto down = [&](std::int64_t value) { return value / b.min - (value % b.min < 0 ? 1 : 0); };
  return clamped(result, down(a.min), down(a.max));
}

Scalar remainder(const Scalar& a, const Scalar& b) {
  Scalar truncated = wrapping(Op::Remainder, a, b);
  const Scalar result = choose(
      a.min >= 0 && b.min >= 0 ? 0 : rounds_up(a, b), [&] { return truncated + b; }, [&] { return truncated; });
  return clamped(result, std::min<std::int64_t>(b.min + 1, 0), std::max<std::int64_t>(b.max - 1, 0));
}

Scalar equal(const Scalar& a, const Scalar& b) {
  return test(Op::Equal, {a, b}, !(b.is_constant() && a.is(b.min)), a.min <= b.max && b.min <= a.max);
}

Scalar less(const Scalar& a, const Scalar& b) { return test(Op::Less, {a, b}, a.max >= b.min, a.min < b.max); }

Scalar negation(const Scalar& a) { return test(Op::Not, {a}, !a.is(0), !a.is(1)); }

Scalar both(const Scalar& a, const Scalar& b) {
  if (a.is(1) || b.is(1)) return a.is(1) ? b : a;
  return test(Op::And, {a, b}, true, !a.is(0) && !b.is(0));
}

Scalar either(const Scalar& a, const Scalar& b) {
  if (a.is(0) || b.is(0)) return a.is(0) ? b : a;
  return test(Op::Or, {a, b}, !a.is(1) && !b.is(1), true);
}

Scalar all(std::vector<Scalar> terms) { return join(std::move(terms), both, 1); }

Scalar any(std::vector<Scalar> terms) { return join(std::move(terms), either, 0); }

Scalar choose(const Scalar& condition, const std::function<Scalar()>& then, const std::function<Scalar()>& otherwise) {
  if (condition.is_constant()) return condition.is(1) ? then() : otherwise();
  const Scalar a = then();
  const Scalar b = otherwise();
  Scalar result(Op::Conditional, {condition, a, b}, std::min(a.min, b.min), std::max(a.max, b.max));
  // Work that folded away still counts, or nested choices could take exponential time unnoticed.
  result.size = std::max(result.size, a.size + b.size);
  if (result.size > kMaxExpandedSize) throw TooLarge{};
  return result;
}

}  // namespace gyre::cimp
