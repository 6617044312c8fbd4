#include "lockstep.hpp"

#include <map>

#include "gyre/syntax/building.hpp"

// One step is a relay. An added process, the clock, notes which guards hold and passes a baton to the last process.
// Each process takes an edge as it receives the baton and passes it on.
namespace gyre::dve {
namespace {

using model::Edge;
using model::Expr;
using model::kNone;
using model::Location;
using model::Op;
using model::Transfer;

bool reads_outside_its_process(const Expr& guard, const model::Model& model) {
  bool outside = false;
  model::visit(guard, [&](const model::Expression& part) {
    outside |= part.op == Op::At || part.op == Op::Remote ||
               (part.op == Op::Variable && model.variables[part.value].owner == kNone);
  });
  return outside;
}

Expr seen_from_outside(const Expr& expr, int pid, const model::Model& model) {
  std::vector<Expr> args;
  const bool local = expr->op == Op::Variable && model.variables[expr->value].owner != kNone;
  if (local) args.push_back(model::constant(pid));
  for (const Expr& arg : expr->args) args.push_back(seen_from_outside(arg, pid, model));
  return model::make(local ? Op::Remote : expr->op, std::move(args), expr->value);
}

Expr can_move(const model::Model& model, int pid) {
  const int type = model.initial_processes[pid].type;
  const std::vector<Location>& locations = model.process_types[type].locations;
  std::vector<Expr> ways;
  for (int here = 0; here < std::ssize(locations); ++here) {
    std::vector<Expr> guards;
    for (const Edge& edge : locations[here].edges)
      guards.push_back(edge.guard ? seen_from_outside(edge.guard, pid, model) : model::constant(1));
    ways.push_back(model::make(Op::And, {syntax::is_at(pid, type, here), syntax::join(Op::Or, std::move(guards))}));
  }
  return syntax::join(Op::Or, std::move(ways));
}

/// Replaces the guards that other processes' effects could change by flags, and adds the actions that set them.
void note_guards(model::Model& model, int pid, std::vector<model::Action>& actions) {
  const int type = model.initial_processes[pid].type;
  model::ProcessType& process = model.process_types[type];
  // The n-th guards of all locations share a flag, since the process is at only one of them.
  std::vector<int> flags;
  for (int here = 0; here < std::ssize(process.locations); ++here) {
    const Expr is_here = syntax::is_at(pid, type, here);
    std::size_t used = 0;
    for (Edge& edge : process.locations[here].edges) {
      if (!reads_outside_its_process(edge.guard, model)) continue;
      const bool first_use = used == flags.size();
      if (first_use) {
        flags.push_back(static_cast<int>(model.variables.size()));
        model.variables.push_back({.name = process.name + ".guard" + std::to_string(used),
                                   .place = process.place,
                                   .type = {0, 1},
                                   .hidden = true,
                                   .temporary = true});
      }
      const Expr flag = model::variable(flags[used++]);
      Expr holds = model::make(Op::And, {is_here, seen_from_outside(edge.guard, pid, model)});
      if (!first_use) holds = model::make(Op::Or, {flag, holds});
      actions.push_back({model::Action::Kind::Assign, {flag, holds}});
      edge.guard = flag;
    }
  }
}

int add_handover(model::ProcessType& process, int target, const Expr& baton) {
  Edge pass{.target = target, .transfer = Transfer{Transfer::Kind::Send, baton}};
  pass.time = 0;
  process.locations.push_back(
      {.edges = {pass}, .place = process.locations[target].place, .when_blocked = Location::WhenBlocked::Discard});
  return static_cast<int>(process.locations.size()) - 1;
}

void join_relay(model::ProcessType& process, const Expr& baton, const Expr& next_baton) {
  std::map<int, int> handovers;
  for (std::size_t here = 0, count = process.locations.size(); here < count; ++here) {
    std::vector<Edge> edges = std::move(process.locations[here].edges);
    for (Edge& edge : edges) {
      edge.transfer = Transfer{Transfer::Kind::Receive, baton};
      if (!next_baton) continue;
      if (!handovers.contains(edge.target)) handovers[edge.target] = add_handover(process, edge.target, next_baton);
      edge.target = handovers[edge.target];
      edge.keeps_control = true;
    }
    process.locations[here].edges = std::move(edges);
  }
}

}  // namespace

void run_in_lockstep(model::Model& model, const model::Place& place) {
  Edge tick{.keeps_control = true};
  tick.time = 0;
  Expr baton;
  std::vector<Expr> ready;
  for (int pid = 0; pid < std::ssize(model.initial_processes); ++pid) {
    ready.push_back(can_move(model, pid));
    note_guards(model, pid, tick.actions);
    model::ProcessType& process = model.process_types[model.initial_processes[pid].type];
    const Expr own = model::variable(syntax::add_channel(model, process.name + ".turn", place, {}));
    model.variables[own->value].temporary = true;
    join_relay(process, own, baton);
    baton = own;
  }
  // An effect must not fail in a step that another process then turns out to block.
  tick.guard = syntax::join(Op::And, std::move(ready));
  model::ProcessType clock{.name = "system", .place = place, .locations = {{.place = place, .valid_end = true}}};
  tick.target = add_handover(clock, 0, baton);
  clock.locations[0].edges.push_back(std::move(tick));
  model.initial_processes.push_back({static_cast<int>(model.process_types.size())});
  model.process_types.push_back(std::move(clock));
}

}  // namespace gyre::dve
