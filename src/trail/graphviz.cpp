#include <fmt/core.h>

#include <map>

#include "gyre/model/choices.hpp"
#include "gyre/report/report.hpp"
#include "gyre/support/errors.hpp"
#include "gyre/trail/explore.hpp"
#include "narrator.hpp"

namespace gyre::trail {
namespace {

constexpr std::size_t kLongestLine = 100;
constexpr std::size_t kMostLines = 40;

/// Text that Graphviz shows as it is, in lines that are flush left.
std::string label_of(std::vector<std::string> lines) {
  if (lines.size() > kMostLines) {
    lines.resize(kMostLines);
    lines.back() = "...";
  }
  std::string label = "\"";
  for (std::string& line : lines) {
    std::size_t length = std::min(line.size(), kLongestLine);
    while (length < line.size() && (line[length] & 0xc0) == 0x80) ++length;
    if (length < line.size()) line = line.substr(0, length) + "...";
    for (const char c : report::printable(line)) {
      label += c == '&' ? "&amp;" : c == '"' ? "\\\"" : c == '\\' ? "\\\\" : std::string(1, c);
    }
    if (lines.size() > 1) label += "\\l";
  }
  return label + "\"";
}

std::string draw_process(const model::Model& model, int id) {
  const model::ProcessType& type = model.process_types[id];
  std::string text =
      fmt::format("  subgraph cluster_{0} {{\n    label={1};\n    start{0} [shape=point];\n    start{0} -> n{0}_{2};\n",
                  id, label_of({type.name}), type.start);
  for (int at = 0; at < std::ssize(type.locations); ++at) {
    const model::Location& location = type.locations[at];
    const std::string name = location.labels.empty() ? std::to_string(location.number) : location.labels.front();
    text += fmt::format("    n{}_{} [label={}{}{}];\n", id, at, label_of({name}),
                        location.accepting ? ", peripheries=2" : "",
                        location.valid_end || is_final(location) ? ", style=bold" : "");
    for (const model::Edge& edge : location.edges) {
      if (has_action(edge, model::Action::Kind::Exit)) continue;
      text += fmt::format("    n{0}_{1} -> n{0}_{2} [label={3}{4}];\n", id, at, edge.target,
                          label_of({edge.statement == kNone ? "" : model.statements[edge.statement].text}),
                          edge.keeps_control ? ", style=dashed" : "");
    }
  }
  return text + "  }\n";
}

std::vector<std::string> describe_state(const Machine& machine, const StateView& view, const State& state) {
  std::vector<std::string> lines;
  for (int instance = 0; instance < machine.program.layout.processes; ++instance) {
    if (machine.program.layout.location(state.data(), instance) == kNone) continue;
    const std::string place = view.whereabouts(state, instance, false);
    lines.push_back(view.process_name(state, instance) + " at line " + place.substr(place.rfind(':') + 1));
  }
  for (const report::Change& change : view.everything(state)) lines.push_back(change.name + " = " + change.value);
  return lines;
}

std::string draw_reachable(Machine& machine, std::size_t most_states) {
  std::map<State, std::size_t> numbers;
  std::vector<const State*> states;
  const auto number = [&](const State& state) {
    const auto [entry, is_new] = numbers.try_emplace(state, states.size());
    if (is_new) states.push_back(&entry->first);
    if (states.size() > most_states) {
      throw InputError(
          fmt::format("error: the model has more than {} states; make it smaller, or raise --max-states", most_states));
    }
    return entry->second;
  };
  std::string text =
      "digraph states {\n  node [shape=box, fontname=monospace, fontsize=10];\n  edge [fontsize=10];\n  start "
      "[shape=point];\n";
  machine.tracer.for_each_start([&](const Outcome& start) {
    if (start.kind != Outcome::Kind::Fault) text += fmt::format("  start -> s{};\n", number(start.state));
    return true;
  });
  Narrator narrator(machine);
  for (std::size_t from = 0; from < states.size(); ++from) {
    const State& state = *states[from];
    std::vector<std::string> lines = describe_state(machine, narrator.view(), state);
    bool violates = false;
    for (const Outcome& outcome : machine.outcomes(state)) {
      if (outcome.kind == Outcome::Kind::Fault) {
        lines.insert(lines.begin(), describe(machine.model, machine.program.faults[outcome.fault]));
        violates = true;
        continue;
      }
      std::vector<std::string> statements;
      for (const report::Move& move : narrator.tell(0, state, outcome)) {
        statements.push_back(fmt::format("{}[{}]: {}", move.process, move.pid, move.text));
      }
      text += fmt::format("  s{} -> s{} [label={}];\n", from, number(outcome.state), label_of(statements));
    }
    text += fmt::format("  s{} [label={}{}];\n", from, label_of(lines), violates ? ", color=red" : "");
  }
  return text + "}\n";
}

}  // namespace

std::string draw_processes(const model::Model& model, const std::vector<int>& types) {
  std::string text = "digraph processes {\n  node [shape=ellipse];\n  edge [fontname=monospace, fontsize=10];\n";
  for (const int type : types) text += draw_process(model, type);
  return text + "}\n";
}

std::string draw_states(const model::Model& model, std::size_t most_states) {
  std::string text;
  Machine::with_any_plan(model, {}, [&](Machine& machine) { text = draw_reachable(machine, most_states); });
  return text;
}

}  // namespace gyre::trail
