#include "gyre/trail/cost.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "gyre/support/errors.hpp"

namespace gyre::trail {
namespace {

/// `numerator` / (`first` * `second`) in its lowest terms.
std::string fraction(std::uint64_t numerator, std::uint64_t first, std::uint64_t second) {
  for (std::uint64_t* factor : {&first, &second}) {
    const std::uint64_t common = std::gcd(numerator, *factor);
    numerator /= common;
    *factor /= common;
  }
  __extension__ using Wide = unsigned __int128;
  const Wide denominator = Wide{first} * second;
  return denominator == 1 ? std::to_string(numerator) : fmt::format("{}/{}", numerator, denominator);
}

}  // namespace

Meter::Meter(const model::Model& model, const lower::Layout& layout) : model_(model), layout_(layout) {
  for (const model::ProcessType& type : model.process_types) {
    for (const model::Location& location : type.locations) {
      for (const model::Edge& edge : location.edges) {
        const auto [numerator, denominator] = edge.cost;
        check(denominator_ = std::lcm(denominator_, std::uint64_t(denominator / std::gcd(numerator, denominator))));
      }
    }
  }
}

void Meter::check(std::uint64_t units) const {
  if (units <= kMostUnits) return;
  throw InputError(
      fmt::format("{}: error: the costs are too fine or too large: their common denominator, and each step's cost "
                  "times it, must be "
                  "at most {}",
                  model_.files.front(), kMostUnits));
}

Expense Meter::measure(std::span<const lower::Move> step) const {
  Expense expense;
  for (const lower::Move& move : step) {
    if (move.instance == layout_.claim) continue;
    const model::Edge& edge =
        model_.process_types[layout_.instances[move.instance].type].locations[move.location].edges[move.edge];
    check(expense.cost += edge.cost.numerator * denominator_ / edge.cost.denominator);
    expense.time = std::max<std::uint64_t>(expense.time, edge.time);
  }
  return expense;
}

std::string Meter::ratio(const Expense& cycle) const {
  if (cycle.time == 0) return cycle.cost == 0 ? "undefined" : "unbounded";
  return fraction(cycle.cost, cycle.time, denominator_);
}

std::string Meter::describe(const Expense& cycle) const {
  const std::string cost = fraction(cycle.cost, 1, denominator_);
  if (cycle.time == 0) return fmt::format("a cycle costs {} and takes no time", cost);
  return fmt::format("a cycle costs {} in a time of {}, a ratio of {}", cost, cycle.time, ratio(cycle));
}

}  // namespace gyre::trail
