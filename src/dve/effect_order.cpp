#include "effect_order.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "gyre/syntax/building.hpp"

namespace gyre::dve {
namespace {

using model::Edge;
using model::Expr;
using model::Op;

/// What one side of a channel does to variables during a rendezvous.
struct Footprint {
  std::set<int> touched;  ///< Read or written, apart from the process's own.
  std::set<int> written;
  std::set<int> processes;  ///< The types that take part on this side,
  std::set<int> looked_at;  ///< and those whose states it reads.
};

struct Sides {
  Footprint senders;
  Footprint receivers;

  bool interfere() const {
    const auto writes_into = [](const Footprint& writer, const Footprint& other) {
      return std::ranges::any_of(writer.written, [&](int variable) { return other.touched.contains(variable); });
    };
    const bool sees_receiver =
        std::ranges::any_of(senders.looked_at, [&](int type) { return receivers.processes.contains(type); });
    return sees_receiver || writes_into(senders, receivers) || writes_into(receivers, senders);
  }
};

bool is_rendezvous(const Edge& edge, const model::Model& model) {
  return edge.transfer &&
         model.channel_types[model.variables[edge.transfer->channel->value].creates_channel].capacity == 0;
}

template <typename AnyModel, typename Visitor>
void for_each_edge(AnyModel& model, Visitor visitor) {
  for (int type = 0; type < std::ssize(model.process_types); ++type) {
    for (auto& location : model.process_types[type].locations) {
      for (auto& edge : location.edges) visitor(type, edge);
    }
  }
}

std::map<int, Sides> footprints_by_channel(const model::Model& model) {
  std::map<int, Sides> channels;
  for_each_edge(model, [&](int type, const Edge& edge) {
    if (!is_rendezvous(edge, model)) return;
    Sides& sides = channels[edge.transfer->channel->value];
    Footprint& footprint = edge.transfer->sends() ? sides.senders : sides.receivers;
    footprint.processes.insert(type);
    const auto touch = [&](const model::Expression& part) {
      if (part.op == Op::At) footprint.looked_at.insert(part.value);
      const bool global = part.op == Op::Variable && model.variables[part.value].owner == model::kNone;
      if (global || part.op == Op::Remote) footprint.touched.insert(part.value);
    };
    const auto write = [&](const Expr& target) {
      model::visit(target, touch);
      footprint.written.insert(target->value);
    };
    for (const model::MessageField& field : edge.transfer->fields) {
      if (field.target) write(field.target);
    }
    for (const model::Action& action : edge.actions) {
      write(action.args[0]);
      model::visit(action.args[1], touch);
    }
  });
  return channels;
}

/// Makes `receive` hold the message in `holders`, and returns the location from which its work is finished.
model::Location postpone(Edge& receive, const std::vector<Expr>& holders, int new_location) {
  Edge finish{.target = receive.target, .statement = receive.statement, .time = 0};
  for (std::size_t i = 0; i < holders.size(); ++i) {
    finish.actions.push_back({model::Action::Kind::Assign, {receive.transfer->fields[i].target, holders[i]}});
    receive.transfer->fields[i].target = holders[i];
  }
  finish.actions.insert(finish.actions.end(), receive.actions.begin(), receive.actions.end());
  receive.actions.clear();
  receive.target = new_location;
  receive.keeps_control = true;
  return {.edges = {std::move(finish)}, .when_blocked = model::Location::WhenBlocked::Discard};
}

/// By process type and location, where its postponed receives wait.
using Waiting = std::map<std::pair<int, int>, std::vector<int>>;

/// A receiver that waits for the sender's effects has not left its state yet.
Expr counting_waits(const Expr& expr, const Waiting& waiting) {
  if (expr->op == Op::At) {
    const auto found = waiting.find({expr->value, expr->args[1]->value});
    if (found == waiting.end()) return expr;
    std::vector<Expr> places{expr};
    for (const int location : found->second)
      places.push_back(syntax::is_at(expr->args[0]->value, expr->value, location));
    return syntax::join(Op::Or, std::move(places));
  }
  std::vector<Expr> args;
  for (const Expr& arg : expr->args) args.push_back(counting_waits(arg, waiting));
  return args == expr->args ? expr : model::make(expr->op, std::move(args), expr->value);
}

}  // namespace

void run_senders_first(model::Model& model) {
  std::map<int, std::vector<Expr>> holders;
  for (const auto& [id, sides] : footprints_by_channel(model)) {
    if (!sides.interfere()) continue;
    const model::Variable channel = model.variables[id];
    std::vector<Expr>& fields = holders[id];
    for (const model::ValueType& type : model.channel_types[channel.creates_channel].fields) {
      fields.push_back(model::variable(static_cast<int>(model.variables.size())));
      model.variables.push_back({.name = channel.name + ".value" + std::to_string(fields.size()),
                                 .place = channel.place,
                                 .type = type,
                                 .hidden = true,
                                 .temporary = true});
    }
  }
  Waiting waiting;
  for (model::ProcessType& process : model.process_types) {
    std::vector<model::Location> added;
    for (model::Location& location : process.locations) {
      for (Edge& edge : location.edges) {
        if (!edge.transfer || edge.transfer->sends() || !holders.contains(edge.transfer->channel->value)) continue;
        const int number = static_cast<int>(process.locations.size() + added.size());
        added.push_back(postpone(edge, holders[edge.transfer->channel->value], number));
        added.back().place = location.place;
        waiting[{int(&process - model.process_types.data()), int(&location - process.locations.data())}].push_back(
            number);
      }
    }
    process.locations.insert(process.locations.end(), added.begin(), added.end());
  }
  for_each_edge(model, [&](int /*type*/, Edge& edge) {
    if (!is_rendezvous(edge, model) || !edge.transfer->sends()) return;
    for (model::Action& action : edge.actions) {
      for (Expr& arg : action.args) arg = counting_waits(arg, waiting);
    }
  });
}

}  // namespace gyre::dve
