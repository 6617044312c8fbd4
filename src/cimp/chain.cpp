#include "chain.hpp"

#include <algorithm>

namespace gyre::cimp {
namespace {

using model::Action;
using model::Edge;
using model::Transfer;

// Up to this many values get an edge each; more are counted through in a loop.
constexpr int kMaxListedValues = 16;

void add_guard(Edge& edge, const Expr& condition) {
  if (model::constant_value(condition) == 1) return;
  edge.guard = edge.guard ? model::make(Op::And, {edge.guard, condition}) : condition;
}

}  // namespace

Chain::Chain(Program& program, int process, int statement, std::vector<int>& temporaries)
    : program_(program),
      process_(process),
      statement_(statement),
      temporaries_(temporaries),
      open_{{.statement = statement}} {}

void Chain::close(int target, bool keeps_control) {
  for (Edge& edge : open_) {
    edge.target = target;
    edge.keeps_control = keeps_control && !(edge.transfer && edge.transfer->sends());
    (from_ == kNone ? first_ : locations()[from_].edges).push_back(std::move(edge));
  }
  open_ = {{.statement = statement_}};
  from_ = target;
}

void Chain::next_edge() {
  program_.spend(open_.size());
  locations().push_back({.place = program_.model.statements[statement_].place,
                         .number = static_cast<int>(locations().size()),
                         .when_blocked = model::Location::WhenBlocked::Discard});
  close(static_cast<int>(locations().size()) - 1, true);
}

Edge& Chain::untouched_edge() {
  if (open_.size() > 1 || open_[0].transfer || !open_[0].actions.empty()) next_edge();
  return open_[0];
}

void Chain::act(Action action) {
  if (open_.size() > 1) next_edge();
  open_[0].actions.push_back(std::move(action));
}

void Chain::assign(const Expr& target, const Scalar& value) {
  program_.spend(value.size);
  act({Action::Kind::Assign, {target, value.expr}});
}

void Chain::assume(const Expr& condition) {
  if (model::constant_value(condition) == 1) return;
  if (untouched_edge().guard) next_edge();
  open_[0].guard = condition;
}

Scalar Chain::temporary(std::int64_t min, std::int64_t max, Expr& target) {
  std::vector<model::Variable>& variables = program_.model.variables;
  if (temporaries_used_ == temporaries_.size()) {
    temporaries_.push_back(static_cast<int>(variables.size()));
    variables.push_back({.name = "temporary" + std::to_string(temporaries_.size()),
                         .place = program_.model.statements[statement_].place,
                         .type = {0, 0},
                         .owner = process_,
                         .hidden = true,
                         .temporary = true});
  }
  const int id = temporaries_[temporaries_used_++];
  model::ValueType& type = variables[id].type;
  type.min = static_cast<std::int32_t>(std::min<std::int64_t>(type.min, min));
  type.max = static_cast<std::int32_t>(std::max<std::int64_t>(type.max, max));
  target = model::variable(id);
  return {Op::Variable, {}, min, max, id};
}

Scalar Chain::kept(const Scalar& value) {
  const bool is_temporary = value.expr->op == Op::Variable && program_.model.variables[value.expr->value].temporary;
  if (value.is_constant() || is_temporary) return value;
  Expr target;
  Scalar result = temporary(value.min, value.max, target);
  assign(target, value);
  return result;
}

Scalar Chain::pick(const Scalar& low, const Scalar& high) {
  if (low.min >= high.max) {
    assume(at_most(low, high).expr);
    return static_cast<std::int32_t>(low.min);
  }
  Expr target;
  Scalar picked = temporary(low.min, high.max, target);
  if (high.max - low.min < kMaxListedValues) {
    const Edge pattern = untouched_edge();
    open_.clear();
    for (std::int64_t i = low.min; i <= high.max; ++i) {
      const Scalar value = static_cast<std::int32_t>(i);
      Edge& edge = open_.emplace_back(pattern);
      add_guard(edge, both(at_most(low, value), at_most(value, high)).expr);
      edge.actions.push_back({Action::Kind::Assign, {target, value.expr}});
      program_.spend(low.size + high.size);
    }
    return picked;
  }
  assume(at_most(low, high).expr);
  assign(target, low);
  next_edge();
  locations()[from_].edges.push_back({.target = from_,
                                      .statement = statement_,
                                      .guard = less(picked, high).expr,
                                      .actions = {{Action::Kind::Assign, {target, (picked + 1).expr}}},
                                      .keeps_control = true});
  return picked;
}

void Chain::send(const Expr& channel, const std::vector<Scalar>& parts) {
  Transfer transfer{Transfer::Kind::Send, channel};
  for (const Scalar& part : parts) {
    program_.spend(part.size);
    transfer.fields.push_back({.value = part.expr});
  }
  untouched_edge().transfer = std::move(transfer);
}

std::vector<Scalar> Chain::receive(const Expr& channel, const std::vector<model::ValueType>& parts) {
  Transfer transfer{Transfer::Kind::Receive, channel};
  std::vector<Scalar> values;
  values.reserve(parts.size());
  program_.spend(parts.size());
  for (const model::ValueType& part : parts)
    values.push_back(temporary(part.min, part.max, transfer.fields.emplace_back().target));
  untouched_edge().transfer = std::move(transfer);
  return values;
}

std::vector<Edge> Chain::finish(int target) {
  close(target, false);
  return std::move(first_);
}

}  // namespace gyre::cimp
