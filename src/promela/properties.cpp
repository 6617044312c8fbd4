#include "properties.hpp"

#include <algorithm>

namespace gyre::promela {
namespace {

using Kind = syntax::Expr::Kind;
using Temporal = ltl::Formula::Op;
using model::Op;

/// The operator of the formula at `expr`, or Atom.
Temporal connective(const syntax::Expr& expr) {
  if (expr.kind == Kind::Temporal) return expr.temporal;
  if (expr.kind != Kind::Operator) return Temporal::Atom;
  if (expr.op == Op::Not) return Temporal::Not;
  if (!expr.has_temporal || (expr.op != Op::And && expr.op != Op::Or)) return Temporal::Atom;
  return expr.op == Op::And ? Temporal::And : Temporal::Or;
}

ltl::Formula convert(const syntax::Expr& expr, model::Claim& claim, Translation& translation) {
  ltl::Formula formula{connective(expr)};
  if (formula.op != Temporal::Atom) {
    for (const syntax::Expr* arg : expr.args) formula.args.push_back(convert(*arg, claim, translation));
    return formula;
  }
  const model::Expr atom = translation.expressions.value(expr);
  if (atom->op == Op::Constant) return {atom->value != 0 ? Temporal::True : Temporal::False};
  formula.atom = int(claim.atoms.size());
  claim.atoms.push_back(atom);
  claim.atom_texts.push_back(translation.origins.spell(expr.tokens));
  return formula;
}

void renumber(ltl::Formula& formula, const std::vector<int>& numbers) {
  if (formula.op == Temporal::Atom) formula.atom = numbers[formula.atom];
  for (ltl::Formula& arg : formula.args) renumber(arg, numbers);
}

std::size_t hash(const model::Expr& expr) {
  std::size_t result = std::size_t(expr->op) * 1'000'003 + std::size_t(expr->value);
  for (const model::Expr& arg : expr->args) result = result * 998'244'353 + hash(arg);
  return result;
}

}  // namespace

model::Claim translate_formula(const syntax::Expr& formula, Translation& translation) {
  model::Claim claim{.place = formula.tokens[0].place, .text = translation.origins.spell(formula.tokens)};
  claim.formula = convert(formula, claim, translation);
  return claim;
}

void merge_atoms(model::Claim& claim) {
  std::vector<model::Expr> atoms;
  std::vector<std::string> texts;
  std::vector<int> numbers;
  std::unordered_map<model::Expr, int, decltype(&hash), decltype(&model::same)> known(0, &hash, &model::same);
  for (std::size_t i = 0; i < claim.atoms.size(); ++i) {
    const auto [entry, is_new] = known.try_emplace(claim.atoms[i], int(atoms.size()));
    numbers.push_back(entry->second);
    if (!is_new) continue;
    atoms.push_back(claim.atoms[i]);
    texts.push_back(std::move(claim.atom_texts[i]));
  }
  claim.atoms = std::move(atoms);
  claim.atom_texts = std::move(texts);
  renumber(claim.formula, numbers);
}

}  // namespace gyre::promela
