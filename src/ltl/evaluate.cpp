#include <algorithm>
#include <stdexcept>

#include "gyre/ltl/automaton.hpp"

namespace gyre::ltl {
namespace {

using Op = Formula::Op;
using Truths = std::vector<bool>;  // By position in the word.

struct Lasso {
  const std::vector<Letter>& prefix;
  const std::vector<Letter>& cycle;

  std::size_t size() const { return prefix.size() + cycle.size(); }
  std::size_t after(std::size_t i) const { return i + 1 < size() ? i + 1 : prefix.size(); }
  const Letter& letter(std::size_t i) const { return i < prefix.size() ? prefix[i] : cycle[i - prefix.size()]; }
};

Truths evaluate(const Formula& formula, const Lasso& word) {
  const Truths a = formula.args.empty() ? Truths{} : evaluate(formula.args[0], word);
  const Truths b = formula.args.size() < 2 ? Truths{} : evaluate(formula.args[1], word);
  const bool greatest_fixed_point =
      formula.op == Op::Always || formula.op == Op::WeakUntil || formula.op == Op::Release;
  Truths result(word.size(), greatest_fixed_point);
  const auto at = [&](std::size_t i) -> bool {
    const bool later = result[word.after(i)];
    switch (formula.op) {
      case Op::True: return true;
      case Op::False: return false;
      case Op::Atom: return word.letter(i).at(formula.atom);
      case Op::Not: return !a[i];
      case Op::And: return a[i] && b[i];
      case Op::Or: return a[i] || b[i];
      case Op::Implies: return !a[i] || b[i];
      case Op::Iff: return a[i] == b[i];
      case Op::Next: return a[word.after(i)];
      case Op::Always: return a[i] && later;
      case Op::Eventually: return a[i] || later;
      case Op::Until:
      case Op::WeakUntil: return b[i] || (a[i] && later);
      case Op::Release: return b[i] && (a[i] || later);
    }
    return false;
  };
  // The first sweep settles the start of the cycle, and the second everything else.
  for (int sweep = 0; sweep < 2; ++sweep) {
    for (std::size_t i = word.size(); i-- > 0;) result[i] = at(i);
  }
  return result;
}

}  // namespace

bool uses_next(const Formula& formula) {
  return formula.op == Op::Next || std::any_of(formula.args.begin(), formula.args.end(), uses_next);
}

bool holds_on(const Formula& formula, const std::vector<Letter>& prefix, const std::vector<Letter>& cycle) {
  if (cycle.empty()) throw std::invalid_argument("a lasso needs a cycle");
  return evaluate(formula, {prefix, cycle})[0];
}

}  // namespace gyre::ltl
