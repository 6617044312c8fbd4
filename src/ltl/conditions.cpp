#include "conditions.hpp"

#include <algorithm>

namespace gyre::ltl {
namespace {

constexpr int kNodeCost = 32;
constexpr int kNodeBits = 24;
static_assert(kMaxTranslationSteps / kNodeCost < (1 << kNodeBits));

constexpr std::size_t kFirstCacheSize = 1 << 8;

std::uint64_t pack(std::uint64_t a, std::uint64_t b, std::uint64_t c) { return (a << kNodeBits | b) << kNodeBits | c; }

}  // namespace

Conditions::Conditions(Budget& budget)
    : budget_(budget), nodes_{{kMaxAtoms, kNever, kNever}, {kMaxAtoms, kAlways, kAlways}}, cache_(kFirstCacheSize) {}

Condition Conditions::node(int atom, Condition low, Condition high) {
  if (low == high) return low;
  const auto [entry, added] = numbers_.try_emplace(pack(atom, low, high), nodes_.size());
  if (added) {
    budget_.spend(kNodeCost);
    nodes_.push_back({atom, low, high});
    if (nodes_.size() * 4 > cache_.size()) cache_.assign(cache_.size() * 2, {});
  }
  return entry->second;
}

Condition Conditions::given(Condition condition, int atom, bool value) const {
  const Node& top = nodes_[condition];
  if (top.atom != atom) return condition;
  return value ? top.high : top.low;
}

Condition Conditions::choose(Condition test, Condition then, Condition otherwise) {
  if (test == kAlways || then == otherwise) return then;
  if (test == kNever) return otherwise;
  if (then == kAlways && otherwise == kNever) return test;
  const std::uint64_t hash = ((test * 0x9E3779B1ULL + then) * 0x85EBCA6BULL + otherwise) * 0x9E3779B97F4A7C15ULL >> 32;
  const Choice& known = cache_[hash & (cache_.size() - 1)];
  if (known.test == test && known.then == then && known.otherwise == otherwise) return known.result;

  budget_.spend(2);
  const int atom = std::min({nodes_[test].atom, nodes_[then].atom, nodes_[otherwise].atom});
  const auto branch = [&](bool value) {
    return choose(given(test, atom, value), given(then, atom, value), given(otherwise, atom, value));
  };
  const Condition low = branch(false);
  const Condition result = node(atom, low, branch(true));
  cache_[hash & (cache_.size() - 1)] = {test, then, otherwise, result};
  return result;
}

// Minato and Morreale's irredundant sum of products: adds cubes that cover `lower` and stay within `upper`, and
// returns their union.
Condition Conditions::cover(Condition lower, Condition upper, Automaton::Edge& path,
                            std::vector<Automaton::Edge>& cubes) {
  if (lower == kNever) return kNever;
  budget_.spend(1 + path.positive.size() + path.negative.size());
  if (upper == kAlways) {
    cubes.push_back(path);
    check_limit(cubes.size(), kMaxEdges, "edges");
    return kAlways;
  }
  const int atom = std::min(nodes_[lower].atom, nodes_[upper].atom);
  const auto needing_literal = [&](bool value) {
    std::vector<int>& literals = value ? path.positive : path.negative;
    literals.push_back(atom);
    const Condition covered =
        cover(without(given(lower, atom, value), given(upper, atom, !value)), given(upper, atom, value), path, cubes);
    literals.pop_back();
    return covered;
  };
  const Condition high = needing_literal(true);
  const Condition covered = node(atom, needing_literal(false), high);
  const Condition rest = without(lower, covered);
  const Condition needed = either(given(rest, atom, false), given(rest, atom, true));
  const Condition allowed = both(given(upper, atom, false), given(upper, atom, true));
  return either(covered, cover(needed, allowed, path, cubes));
}

std::vector<Automaton::Edge> Conditions::cubes(Condition condition) {
  Automaton::Edge path;
  std::vector<Automaton::Edge> result;
  cover(condition, condition, path, result);
  return result;
}

}  // namespace gyre::ltl
