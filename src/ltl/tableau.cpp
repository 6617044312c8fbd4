#include "tableau.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <unordered_map>

namespace gyre::ltl {
namespace {

using Kind = Terms::Kind;

constexpr int kMoveCost = 16;

/// One way to satisfy a term: a condition on this letter, and what is left for the rest of the word.
struct Move {
  Condition condition = kAlways;
  Obligations next;
  Obligations postponed;  ///< The Until terms in `next` that were due now.
};
using Moves = std::vector<Move>;

class Tableau {
 public:
  Tableau(const Terms& terms, Conditions& conditions, Budget& budget)
      : terms_(terms), conditions_(conditions), budget_(budget) {}

  Graph build(Term root) {
    std::vector<Obligations> states{demands(root)};
    std::unordered_map<Obligations, int> numbers{{states[0], 0}};
    Graph graph;
    std::size_t arc_count = 0;
    while (graph.size() < states.size()) {
      const Moves moves = moves_of_state(states[graph.size()]);
      std::vector<Arc>& arcs = graph.emplace_back();
      for (const Move& move : moves) {
        const auto [entry, added] = numbers.try_emplace(move.next, states.size());
        if (added) states.push_back(move.next);
        arcs.push_back({move.condition, entry->second, move.postponed});
      }
      check_limit(states.size(), kMaxStates, "states");
      check_limit(arc_count += arcs.size(), kMaxEdges, "edges");
    }
    return graph;
  }

 private:
  Obligations only(Term term) {
    const auto [entry, added] = numbers_.try_emplace(term, obligations_.size());
    if (added) obligations_.push_back(term);
    check_limit(obligations_.size(), kMaxObligations, "temporal subformulas");
    return Obligations().set(entry->second);
  }

  /// What a Release term demands at once, whichever way it is satisfied.
  Obligations entailed(Term term) {
    return terms_[term].kind == Kind::Release ? demands(terms_[term].args[1]) : Obligations();
  }

  /// A term as a set. It includes what is entailed, so that {[]<>p} and {[]<>p, <>p} are one state.
  Obligations demands(Term term) {
    if (term == kTrue) return {};
    if (const auto known = demands_.find(term); known != demands_.end()) return known->second;
    Obligations result;
    if (terms_[term].kind == Kind::And) {
      for (const Term arg : terms_[term].args) result |= demands(arg);
    } else {
      result = only(term);
      result |= entailed(term);
    }
    return demands_[term] = result;
  }

  /// Leaves each move only the letters on which no other move demands less.
  Moves prune(Moves moves) {
    std::unordered_map<Obligations, std::unordered_map<Obligations, std::size_t>> positions;
    Moves distinct;
    for (const Move& move : moves) {
      const auto [entry, added] = positions[move.next].try_emplace(move.postponed, distinct.size());
      if (added) distinct.push_back({kNever, move.next, move.postponed});
      distinct[entry->second].condition = conditions_.either(distinct[entry->second].condition, move.condition);
    }
    budget_.spend(distinct.size() * distinct.size() / 4);
    moves.clear();
    for (const Move& move : distinct) {
      Condition needed = move.condition;
      for (const Move& rival : distinct) {
        if (&rival != &move && is_subset(rival.postponed, move.postponed) && is_subset(rival.next, move.next)) {
          needed = conditions_.without(needed, rival.condition);
        }
      }
      if (needed != kNever) moves.push_back({needed, move.next, move.postponed});
    }
    return moves;
  }

  Moves product(const Moves& left, const Moves& right) {
    budget_.spend(left.size() * right.size());
    Moves moves;
    for (const Move& a : left) {
      for (const Move& b : right) {
        const Condition condition = conditions_.both(a.condition, b.condition);
        if (condition == kNever) continue;
        budget_.spend(kMoveCost);
        moves.push_back({condition, a.next | b.next, a.postponed | b.postponed});
      }
    }
    return prune(std::move(moves));
  }

  Moves sum(Moves left, const Moves& right) {
    left.insert(left.end(), right.begin(), right.end());
    budget_.spend(kMoveCost * left.size());
    return prune(std::move(left));
  }

  const Moves& moves_of(Term term) {
    if (const auto known = moves_.find(term); known != moves_.end()) return known->second;
    const Terms::Node& node = terms_[term];
    Moves moves;
    switch (node.kind) {
      case Kind::Now:
        if (node.condition != kNever) moves = {{node.condition}};
        break;
      case Kind::And:
        moves = {{}};
        for (const Term arg : node.args) moves = product(moves, moves_of(arg));
        break;
      case Kind::Or:
        for (const Term arg : node.args) moves = sum(std::move(moves), moves_of(arg));
        break;
      case Kind::Next: moves = {{kAlways, demands(node.args[0])}}; break;
      case Kind::Until:
        moves = {{kAlways, only(term), only(term)}};
        moves = product(moves_of(node.args[0]), moves);
        moves = sum(std::move(moves), moves_of(node.args[1]));
        break;
      case Kind::Release:
        moves = {{kAlways, demands(term)}};
        moves = sum(std::move(moves), moves_of(node.args[0]));
        moves = product(moves_of(node.args[1]), moves);
        break;
    }
    return moves_[term] = std::move(moves);
  }

  /// Whether an accepting run has to leave a state for good, because a member that nothing renews cannot stay.
  bool is_passing(const std::vector<Term>& members) {
    std::set<Term> renewable;
    for (std::vector<Term> work = members; !work.empty();) {
      const Term term = work.back();
      work.pop_back();
      for (const Term arg : terms_[term].args) {
        if (renewable.insert(arg).second) work.push_back(arg);
      }
    }
    budget_.spend(4 * renewable.size());
    return std::ranges::any_of(members, [&](Term term) {
      return terms_[term].kind != Kind::Release && !terms_[term].ignores_prefix() && !renewable.contains(term);
    });
  }

  Moves moves_of_state(Obligations state) {
    const auto members_of = [&](const Obligations& set) {
      std::vector<Term> members;
      for (std::size_t i = 0; i < obligations_.size(); ++i) {
        if (set[i]) members.push_back(obligations_[i]);
      }
      return members;
    };
    for (const Term term : members_of(state)) state &= ~entailed(term);
    const std::vector<Term> members = members_of(state);
    // Fairness can wait until the run has reached the part of the automaton in which it stays.
    const auto can_wait = [&](Term term) { return term != kFalse && terms_[term].ignores_prefix(); };
    const bool waits = std::ranges::any_of(members, can_wait) && is_passing(members);
    Moves moves{{}};
    for (const Term term : members) {
      moves = product(moves, waits && can_wait(term) ? Moves{{kAlways, demands(term)}} : moves_of(term));
    }
    return moves;
  }

  const Terms& terms_;
  Conditions& conditions_;
  Budget& budget_;
  std::vector<Term> obligations_;
  std::map<Term, std::size_t> numbers_;
  std::map<Term, Obligations> demands_;
  std::map<Term, Moves> moves_;
};

}  // namespace

Graph build_tableau(Term root, const Terms& terms, Conditions& conditions, Budget& budget) {
  return Tableau(terms, conditions, budget).build(root);
}

}  // namespace gyre::ltl
