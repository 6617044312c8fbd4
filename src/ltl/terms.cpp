#include "terms.hpp"

#include <algorithm>

namespace gyre::ltl {
namespace {

constexpr int kLookupCost = 16;
// Looking for implications is quadratic, and only an optimisation.
constexpr std::size_t kMaxComparedArguments = 16;
constexpr std::size_t kMaxImplications = 100'000;

/// Moves the terms that satisfy `wanted` out of `terms`.
template <typename Predicate>
std::vector<Term> extract(std::vector<Term>& terms, Predicate wanted) {
  const auto first = std::stable_partition(terms.begin(), terms.end(), [&](Term term) { return !wanted(term); });
  std::vector<Term> taken(first, terms.end());
  terms.erase(first, terms.end());
  return taken;
}

}  // namespace

Terms::Terms(Conditions& conditions, Budget& budget) : conditions_(conditions), budget_(budget) {
  now(kNever);
  now(kAlways);
}

std::pair<Term, Term> Terms::convert_both(const Formula& formula) {
  using Op = Formula::Op;
  using Pair = std::pair<Term, Term>;
  const auto [a, not_a] = formula.args.empty() ? Pair{} : convert_both(formula.args[0]);
  const auto [b, not_b] = formula.args.size() < 2 ? Pair{} : convert_both(formula.args[1]);
  // Braces fix the order of evaluation, and with it the numbering, for every compiler.
  switch (formula.op) {
    case Op::True: return {kTrue, kFalse};
    case Op::False: return {kFalse, kTrue};
    case Op::Atom: {
      check_limit(formula.atom + 1, kMaxAtoms, "atoms");
      const Condition atom = conditions_.atom(formula.atom);
      return {now(atom), now(conditions_.without(kAlways, atom))};
    }
    case Op::Not: return {not_a, a};
    case Op::And: return {all({a, b}), any({not_a, not_b})};
    case Op::Or: return {any({a, b}), all({not_a, not_b})};
    case Op::Implies: return {any({not_a, b}), all({a, not_b})};
    case Op::Iff: return {any({all({a, b}), all({not_a, not_b})}), any({all({a, not_b}), all({not_a, b})})};
    case Op::Next: return {next(a), next(not_a)};
    case Op::Always: return {always(a), eventually(not_a)};
    case Op::Eventually: return {eventually(a), always(not_a)};
    case Op::Until: return {until(a, b), release(not_a, not_b)};
    case Op::WeakUntil: return {release(b, any({a, b})), until(not_b, all({not_a, not_b}))};
    case Op::Release: return {release(a, b), until(not_a, not_b)};
  }
  return {};
}

Term Terms::intern(Kind kind, std::vector<Term> args, Condition condition) {
  budget_.spend(kLookupCost + args.size());
  const auto [entry, added] = numbers_.try_emplace({kind, condition, args}, nodes_.size());
  if (!added) return entry->second;
  Node node{kind, condition, std::move(args)};
  if (kind == Kind::Now) {
    node.eventual = node.universal = condition == kNever || condition == kAlways;
  } else if (kind == Kind::Until) {
    node.eventual = node.args[0] == kTrue;
    node.universal = node.eventual && nodes_[node.args[1]].universal;
  } else if (kind == Kind::Release) {
    node.universal = node.args[0] == kFalse;
    node.eventual = node.universal && nodes_[node.args[1]].eventual;
  } else {
    node.eventual = std::ranges::all_of(node.args, [&](Term arg) { return nodes_[arg].eventual; });
    node.universal = std::ranges::all_of(node.args, [&](Term arg) { return nodes_[arg].universal; });
  }
  nodes_.push_back(std::move(node));
  return entry->second;
}

std::vector<Term> Terms::flatten(Kind kind, const std::vector<Term>& terms) {
  std::vector<Term> flat;
  for (const Term term : terms) {
    const Node& node = nodes_[term];
    if (node.kind == kind) {
      flat.insert(flat.end(), node.args.begin(), node.args.end());
    } else {
      flat.push_back(term);
    }
  }
  budget_.spend(flat.size());
  std::ranges::sort(flat);
  flat.erase(std::unique(flat.begin(), flat.end()), flat.end());
  return flat;
}

Term Terms::join(Kind kind, const std::vector<Term>& terms) {
  const bool conjunction = kind == Kind::And;
  const Condition neutral = conjunction ? kAlways : kNever;
  std::vector<Term> args = flatten(kind, terms);
  Condition condition = neutral;
  for (const Term term : extract(args, [&](Term arg) { return nodes_[arg].kind == Kind::Now; })) {
    const Condition part = nodes_[term].condition;
    condition = conjunction ? conditions_.both(condition, part) : conditions_.either(condition, part);
  }
  if (args.empty() || condition == (conjunction ? kNever : kAlways)) return now(condition);
  if (condition != neutral) args.push_back(now(condition));

  for (std::size_t i = args.size() <= kMaxComparedArguments ? args.size() : 0; i-- > 0;) {
    const Term arg = args[i];
    const auto makes_redundant = [&](Term other) {
      return other != arg && (conjunction ? implies(other, arg) : implies(arg, other));
    };
    if (std::ranges::any_of(args, makes_redundant)) args.erase(args.begin() + i);
  }
  std::ranges::sort(args);
  return args.size() == 1 ? args[0] : intern(kind, std::move(args));
}

// For a term that ignores prefixes: a stronger one that holds from some point on whenever the term does.
Term Terms::settled(Term term) {
  const Node& node = nodes_[term];
  budget_.spend();
  if (is_eventually(term)) return node.args[1];
  if (node.kind != Kind::And && node.kind != Kind::Or) return term;
  std::vector<Term> args = node.args;
  for (Term& arg : args) arg = settled(arg);
  return args == node.args ? term : join(node.kind, args);
}

Term Terms::all(const std::vector<Term>& terms) {
  std::vector<Term> args = flatten(Kind::And, terms);
  const std::vector<Term> fairness =
      extract(args, [&](Term arg) { return arg > kTrue && nodes_[arg].ignores_prefix(); });
  if (fairness.empty()) return join(Kind::And, args);
  // (<>[]a || []<>b) && (<>[]c || []<>d) becomes <>(([]a || []<>b) && ([]c || []<>d)): one guess of the moment from
  // which all is settled, in place of one for each assumption.
  const Term together = join(Kind::And, fairness);
  args.push_back(fairness.size() > 1 ? eventually(settled(together)) : together);
  return join(Kind::And, args);
}

Term Terms::any(const std::vector<Term>& terms) {
  std::vector<Term> args = flatten(Kind::Or, terms);
  // Operators that distribute over a disjunction are pulled out of it, which postpones the choice.
  const auto pull_out = [&](auto matches, auto operand, auto apply) {
    if (std::ranges::count_if(args, matches) < 2) return;
    std::vector<Term> operands = extract(args, matches);
    for (Term& term : operands) term = operand(term);
    args.push_back(apply(any(operands)));
  };
  const auto last = [&](Term term) { return nodes_[term].args.back(); };
  pull_out([&](Term term) { return is_always(term) && is_eventually(last(term)); },
           [&](Term term) { return last(last(term)); }, [&](Term term) { return always(eventually(term)); });
  pull_out([&](Term term) { return is_eventually(term); }, last, [&](Term term) { return eventually(term); });
  pull_out([&](Term term) { return nodes_[term].kind == Kind::Next; }, last, [&](Term term) { return next(term); });
  return join(Kind::Or, args);
}

Term Terms::next(Term term) { return nodes_[term].ignores_prefix() ? term : intern(Kind::Next, {term}); }

Term Terms::until(Term left, Term right) {
  const Node& goal = nodes_[right];
  if (goal.eventual || implies(left, right)) return right;
  if (goal.kind == Kind::Until && implies(goal.args[0], left)) return until(left, goal.args[1]);
  if (goal.kind == Kind::Until && implies(left, goal.args[0])) return right;
  if (left == kTrue && goal.kind == Kind::Next) return next(eventually(goal.args[0]));
  return intern(Kind::Until, {left, right});
}

Term Terms::release(Term left, Term right) {
  const Node& kept = nodes_[right];
  if (kept.universal || implies(right, left)) return right;
  if (kept.kind == Kind::Release && implies(left, kept.args[0])) return release(left, kept.args[1]);
  if (kept.kind == Kind::Release && implies(kept.args[0], left)) return right;
  if (left == kFalse && kept.kind == Kind::Next) return next(always(kept.args[0]));
  if (left == kFalse && (kept.kind == Kind::Or || kept.kind == Kind::And)) {
    std::vector<Term> rest = kept.args;
    std::vector<Term> outside = extract(rest, [&](Term arg) { return nodes_[arg].ignores_prefix(); });
    if (!outside.empty()) {
      outside.push_back(always(join(kept.kind, rest)));
      return kept.kind == Kind::Or ? any(outside) : all(outside);
    }
  }
  return intern(Kind::Release, {left, right});
}

bool Terms::implies(Term a, Term b) {
  if (a == b || a == kFalse || b == kTrue) return true;
  if (a == kTrue || b == kFalse) return false;
  budget_.spend();
  if (const auto known = implications_.find({a, b}); known != implications_.end()) return known->second;
  if (implications_.size() >= kMaxImplications) return false;
  const bool result = implies_by_structure(a, b);
  implications_[{a, b}] = result;
  return result;
}

bool Terms::implies_by_structure(Term a, Term b) {
  const Node& x = nodes_[a];
  const Node& y = nodes_[b];
  const auto gives_b = [&](Term term) { return implies(term, b); };
  const auto follows_from_a = [&](Term term) { return implies(a, term); };
  if (x.kind == Kind::Now && y.kind == Kind::Now) return conditions_.implies(x.condition, y.condition);
  if (x.kind == Kind::Or) return std::ranges::all_of(x.args, gives_b);
  if (y.kind == Kind::And) return std::ranges::all_of(y.args, follows_from_a);
  if (x.kind == Kind::And && std::ranges::any_of(x.args, gives_b)) return true;
  if (y.kind == Kind::Or && std::ranges::any_of(y.args, follows_from_a)) return true;
  if (x.kind == Kind::Release && gives_b(x.args[1])) return true;
  if (y.kind == Kind::Until && follows_from_a(y.args[1])) return true;
  if (x.kind == Kind::Until && gives_b(x.args[1]) && (y.eventual || gives_b(x.args[0]))) return true;
  if (y.kind == Kind::Release && follows_from_a(y.args[1]) && (x.universal || follows_from_a(y.args[0]))) return true;
  if (x.kind != y.kind || x.kind == Kind::And) return false;
  return implies(x.args.front(), y.args.front()) && implies(x.args.back(), y.args.back());
}

}  // namespace gyre::ltl
