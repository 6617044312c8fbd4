#pragma once

#include <deque>
#include <map>
#include <tuple>
#include <utility>
#include <vector>

#include "conditions.hpp"

namespace gyre::ltl {

/// A formula in negation normal form. Equal formulas have equal numbers.
using Term = int;
inline constexpr Term kFalse = 0;
inline constexpr Term kTrue = 1;

/// Builds terms, and rewrites each to a form that gives a smaller automaton.
class Terms {
 public:
  enum class Kind { Now, And, Or, Next, Until, Release };

  struct Node {
    Kind kind;
    Condition condition;  ///< For Now, which is any formula without temporal operators.
    std::vector<Term> args;
    bool eventual = false;   ///< It is equivalent to <> of itself.
    bool universal = false;  ///< It is equivalent to [] of itself.

    /// As for fairness assumptions, no finite prefix has a bearing on its truth.
    bool ignores_prefix() const { return eventual && universal; }
  };

  Terms(Conditions& conditions, Budget& budget);

  Term convert(const Formula& formula) { return convert_both(formula).first; }
  const Node& operator[](Term term) const { return nodes_[term]; }

 private:
  /// The formula and its negation.
  std::pair<Term, Term> convert_both(const Formula& formula);

  Term intern(Kind kind, std::vector<Term> args, Condition condition = kNever);
  Term now(Condition condition) { return intern(Kind::Now, {}, condition); }
  Term all(const std::vector<Term>& terms);
  Term any(const std::vector<Term>& terms);
  Term next(Term term);
  Term until(Term left, Term right);
  Term release(Term left, Term right);
  Term eventually(Term term) { return until(kTrue, term); }
  Term always(Term term) { return release(kFalse, term); }

  bool is_eventually(Term term) const { return nodes_[term].kind == Kind::Until && nodes_[term].args[0] == kTrue; }
  bool is_always(Term term) const { return nodes_[term].kind == Kind::Release && nodes_[term].args[0] == kFalse; }
  std::vector<Term> flatten(Kind kind, const std::vector<Term>& terms);
  Term join(Kind kind, const std::vector<Term>& terms);
  Term settled(Term term);
  /// False also where it cannot tell.
  bool implies(Term a, Term b);
  bool implies_by_structure(Term a, Term b);

  Conditions& conditions_;
  Budget& budget_;
  std::deque<Node> nodes_;
  std::map<std::tuple<Kind, Condition, std::vector<Term>>, Term> numbers_;
  std::map<std::pair<Term, Term>, bool> implications_;
};

}  // namespace gyre::ltl
