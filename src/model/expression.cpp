#include "gyre/model/expression.hpp"

#include <algorithm>

namespace gyre::model {

Expr constant(std::int32_t value) { return make(Op::Constant, {}, value); }

Expr variable(int id, std::vector<Expr> indices) { return make(Op::Variable, std::move(indices), id); }

Expr make(Op op, std::vector<Expr> args, std::int32_t value) {
  return std::make_shared<const Expression>(Expression{op, value, std::move(args)});
}

Expr failure(int index) { return make(Op::Divide, {constant(1), constant(0)}, index + 1); }

std::optional<std::int32_t> apply(Op op, std::int32_t left, std::int32_t right) {
  const std::int64_t a = left;
  const std::int64_t b = right;
  if ((op == Op::Divide || op == Op::Remainder) && b == 0) return std::nullopt;
  switch (op) {
    case Op::Negate: return static_cast<std::int32_t>(-a);
    case Op::Not: return a == 0;
    case Op::Complement: return ~left;
    case Op::Add: return static_cast<std::int32_t>(a + b);
    case Op::Subtract: return static_cast<std::int32_t>(a - b);
    case Op::Multiply: return static_cast<std::int32_t>(a * b);
    case Op::Divide: return static_cast<std::int32_t>(a / b);
    case Op::Remainder: return static_cast<std::int32_t>(a % b);
    case Op::ShiftLeft: return static_cast<std::int32_t>(a << (b & 31));
    case Op::ShiftRight: return left >> (right & 31);
    case Op::BitAnd: return left & right;
    case Op::BitOr: return left | right;
    case Op::BitXor: return left ^ right;
    case Op::Equal: return a == b;
    case Op::NotEqual: return a != b;
    case Op::Less: return a < b;
    case Op::LessEqual: return a <= b;
    case Op::Greater: return a > b;
    case Op::GreaterEqual: return a >= b;
    case Op::And: return a != 0 && b != 0;
    case Op::Or: return a != 0 || b != 0;
    default: return std::nullopt;
  }
}

std::optional<std::int32_t> constant_value(const Expr& expr) {
  if (expr->op == Op::Constant) return expr->value;
  if (expr->op < Op::Negate || expr->op > Op::Conditional) return std::nullopt;
  const std::optional<std::int32_t> first = constant_value(expr->args[0]);
  if (!first) return std::nullopt;
  if (expr->op == Op::Conditional) return constant_value(expr->args[*first != 0 ? 1 : 2]);
  if (expr->op == Op::And && *first == 0) return 0;
  if (expr->op == Op::Or && *first != 0) return 1;
  if (expr->args.size() == 1) return apply(expr->op, *first);
  const std::optional<std::int32_t> second = constant_value(expr->args[1]);
  return second ? apply(expr->op, *first, *second) : std::nullopt;
}

bool same(const Expr& left, const Expr& right) {
  if (left == right) return true;
  return left && right && left->op == right->op && left->value == right->value &&
         std::equal(left->args.begin(), left->args.end(), right->args.begin(), right->args.end(), same);
}

void visit(const Expr& expr, const std::function<void(const Expression&)>& visitor) {
  if (!expr) return;
  visitor(*expr);
  for (const Expr& arg : expr->args) visit(arg, visitor);
}

}  // namespace gyre::model
