#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <vector>

#include "gyre/model/expression.hpp"

namespace gyre::cimp {

using model::Expr;
using model::Op;

/// Thrown when an expression, with its lists, quantifiers and definitions written out, passes a limit.
struct TooLarge {};

inline constexpr std::int32_t kSmallest = std::numeric_limits<std::int32_t>::min();
inline constexpr std::int32_t kLargest = std::numeric_limits<std::int32_t>::max();
inline constexpr int kMaxExpandedSize = 200'000;

/// An expression of the Model with bounds on its value. The bounds decide which checks are needed, how far
/// quantifiers unroll, and where recursion ends.
struct Scalar {
  Scalar(std::int32_t value = 0) : expr(model::constant(value)), min(value), max(value) {}  // NOLINT: implicit
  /// A constant if the bounds allow only one value.
  Scalar(Op op, const std::vector<Scalar>& args, std::int64_t min, std::int64_t max, std::int32_t value = 0);

  bool is_constant() const { return min == max; }
  bool is(std::int64_t value) const { return min == value && max == value; }

  Expr expr;
  std::int64_t min;
  std::int64_t max;
  int size = 1;
  int depth = 1;
};

/// For a value that a check keeps within bounds wherever it is used.
Scalar clamped(Scalar value, std::int64_t min, std::int64_t max);

/// Add, Subtract or Multiply. The result is right only if fits() holds.
Scalar compute(Op op, const Scalar& a, const Scalar& b);
Scalar fits(Op op, const Scalar& a, const Scalar& b);
inline Scalar operator+(const Scalar& a, const Scalar& b) { return compute(Op::Add, a, b); }
inline Scalar operator-(const Scalar& a, const Scalar& b) { return compute(Op::Subtract, a, b); }

/// Division rounds down, so a remainder has the sign of the divisor. The divisor must not be 0.
Scalar quotient(const Scalar& a, const Scalar& b);
Scalar remainder(const Scalar& a, const Scalar& b);

Scalar equal(const Scalar& a, const Scalar& b);
Scalar less(const Scalar& a, const Scalar& b);
Scalar negation(const Scalar& a);
inline Scalar at_most(const Scalar& a, const Scalar& b) { return negation(less(b, a)); }

/// These evaluate from left to right, and only as far as they need.
Scalar both(const Scalar& a, const Scalar& b);
Scalar either(const Scalar& a, const Scalar& b);
Scalar all(std::vector<Scalar> terms);
Scalar any(std::vector<Scalar> terms);
Scalar choose(const Scalar& condition, const std::function<Scalar()>& then, const std::function<Scalar()>& otherwise);

}  // namespace gyre::cimp
