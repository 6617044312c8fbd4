#include "gyre/model/model.hpp"

#include <fmt/core.h>

#include <numeric>

namespace gyre::model {

int Variable::size() const { return std::accumulate(dimensions.begin(), dimensions.end(), 1, std::multiplies<>()); }

std::string describe(const Model& model, const Place& place) {
  const bool known = place.file >= 0 && place.file < std::ssize(model.files);
  return fmt::format("{}:{}", known ? model.files[place.file] : "?", place.line);
}

void for_each_expression(const Edge& edge, const std::function<void(const Expr&)>& visitor) {
  if (edge.guard) visitor(edge.guard);
  if (edge.transfer) {
    visitor(edge.transfer->channel);
    for (const MessageField& field : edge.transfer->fields) {
      if (field.value) visitor(field.value);
      if (field.target) visitor(field.target);
    }
  }
  for (const Action& action : edge.actions) {
    for (const Expr& arg : action.args) visitor(arg);
  }
}

void for_each_expression(const Model& model, const std::function<void(const Expr&)>& visitor) {
  for (const Variable& declared : model.variables) {
    for (const Expr& value : declared.initial) visitor(value);
  }
  for (const ProcessType& type : model.process_types) {
    if (type.provided) visitor(type.provided);
    for (const Location& location : type.locations) {
      for (const Edge& edge : location.edges) for_each_expression(edge, visitor);
    }
  }
  for (const Claim& claim : model.claims) {
    for (const Expr& atom : claim.atoms) visitor(atom);
  }
  for (const Invariant& invariant : model.invariants) visitor(invariant.condition);
  for (auto& initial : model.initial_conditions) visitor(initial.condition);
}

}  // namespace gyre::model
