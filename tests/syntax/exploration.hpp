#pragma once

#include <algorithm>
#include <set>
#include <string>
#include <vector>

#include "gyre/engine/engine.hpp"
#include "gyre/lower/lower.hpp"
#include "gyre/support/errors.hpp"
#include "gyre/syntax/sections.hpp"

/// What the tests of the DVE and CIMP front ends share.
namespace gyre::syntax {

using Sections = std::vector<std::pair<Role, std::string>>;

inline model::Source source_of(const std::string& language, const std::string& text, const Sections& more = {}) {
  model::Source source{.language = language};
  add_section(source, Role::Model, {"m", text});
  for (const auto& [role, option] : more) add_section(source, role, {"option", option});
  return source;
}

/// The message of the InputError that `work` throws.
template <typename Work>
std::string complaint(Work work) {
  try {
    work();
  } catch (const InputError& error) {
    return error.what();
  }
  return "no error";
}

inline std::string repeated(const std::string& text, int times) {
  std::string result;
  for (int i = 0; i < times; ++i) result += text;
  return result;
}

/// All the reachable states of a small model, by a plain search that goes on after faults.
class Exploration {
 public:
  using State = std::vector<lower::Word>;

  explicit Exploration(model::Model explored) : model(std::move(explored)) {
    lower::Options options;
    for (int i = 0; i < std::ssize(model.invariants); ++i) options.invariants.push_back(i);
    program_ = lower::lower(model, lower::first_plan(model), options);
    engine::Engine engine(program_);
    while (absorb(engine.next_initial_states()).sources > 0) {
    }
    while (!waiting_.empty()) {
      const State state = waiting_.back();
      waiting_.pop_back();
      transitions += absorb(engine.expand(state.data(), 1, 1)).count;
    }
  }

  /// `process` is the owner of a local.
  int value(const State& state, const std::string& name, int process = model::kNone, int index = 0) const {
    const auto named = [&](const model::Variable& variable) {
      return variable.name == name && variable.owner == process;
    };
    const int slot = program_.layout.slot.at(std::ranges::find_if(model.variables, named) - model.variables.begin());
    const lower::Layout& layout = program_.layout;
    return (process == model::kNone ? layout.globals : instance(process).locals)[slot].value.read(state.data(), index);
  }

  const model::Location& location(const State& state, int process) const {
    const int id = program_.layout.types[process].instances[0];
    return model.process_types[process].locations[program_.layout.location(state.data(), id)];
  }

  model::Model model;
  std::set<State> states;
  std::size_t transitions = 0;
  std::size_t deadlocks = 0;
  std::set<std::string> faults;  ///< The names of violated invariants, and the messages of the rest.

 private:
  const lower::Instance& instance(int process) const {
    return program_.layout.instances[program_.layout.types[process].instances[0]];
  }

  engine::Expansion absorb(const engine::Expansion& expansion) {
    const std::size_t words = program_.layout.words;
    for (std::size_t i = 0; i < expansion.count; ++i) {
      State state(expansion.successors + i * words, expansion.successors + (i + 1) * words);
      if (states.insert(state).second) waiting_.push_back(std::move(state));
    }
    for (const engine::Incident& incident : expansion.incidents) {
      const lower::Fault& fault = program_.faults[incident.fault];
      switch (fault.kind) {
        case lower::Fault::Kind::Deadlock: ++deadlocks; break;
        case lower::Fault::Kind::Invariant: faults.insert(model.invariants[fault.subject].name); break;
        case lower::Fault::Kind::Assertion: faults.insert("assertion"); break;
        case lower::Fault::Kind::Runtime: faults.insert(fault.text); break;
        default: throw std::logic_error("the plan does not fit the model: " + fault.text);
      }
    }
    return expansion;
  }

  lower::Program program_;
  std::vector<State> waiting_;
};

}  // namespace gyre::syntax
