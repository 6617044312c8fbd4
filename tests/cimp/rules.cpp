#include "rules.hpp"

namespace gyre::cimp::rules {
namespace {

using Kind = Command::Kind;
using Stack = std::vector<const Command*>;  // The top is at the back.

struct Local {
  Stack stack;
  Variables variables;

  bool operator<(const Local& other) const {
    return std::tie(stack, variables) < std::tie(other.stack, other.variables);
  }
};

struct System {
  std::vector<Local> processes;
  std::vector<std::pair<int, int>> history;

  bool operator<(const System& other) const {
    return std::tie(processes, history) < std::tie(other.processes, other.history);
  }
};

/// The rules Loop, Seq, Choose1 and Choose2: each way to bring a basic command to the top.
std::vector<Stack> unfoldings(Stack stack) {
  if (stack.empty()) return {};
  const Command& top = *stack.back();
  if (top.kind < Kind::Loop) return {stack};
  if (top.kind != Kind::Loop) stack.pop_back();
  if (top.kind == Kind::Sequence) stack.push_back(top.parts[1].get());
  stack.push_back(top.parts[0].get());
  std::vector<Stack> found = unfoldings(stack);
  if (top.kind == Kind::Choice) {
    stack.back() = top.parts[1].get();
    for (const Stack& other : unfoldings(stack)) found.push_back(other);
  }
  return found;
}

class Search {
 public:
  Outcome run(const System& start) {
    reach(start);
    while (!waiting_.empty()) {
      const System system = waiting_.back();
      waiting_.pop_back();
      for (std::size_t p = 0; p < system.processes.size(); ++p) {
        for (const Stack& stack : unfoldings(system.processes[p].stack)) step(system, p, stack);
      }
    }
    outcome_.configurations = seen_.size();
    return outcome_;
  }

 private:
  void reach(System system) {
    for (Local& process : system.processes) process.variables.v = 0;
    if (!seen_.insert(system).second) return;
    std::string text;
    for (const Local& process : system.processes) {
      std::set<std::string> labels;
      for (const Stack& stack : unfoldings(process.stack)) labels.insert(stack.back()->label);
      text += describe(labels, process.variables);
    }
    for (const auto& [question, answer] : system.history)
      text += std::to_string(question) + ">" + std::to_string(answer) + " ";
    outcome_.states.insert(text);
    waiting_.push_back(std::move(system));
  }

  std::vector<Variables> apply(const Command& command, Variables start, int received = 0) {
    start.v = received;
    std::vector<Variables> current{start};
    for (const Update& update : command.updates) {
      std::vector<Variables> next;
      for (const Variables& before : current) {
        try {
          for (const Variables& after : update.of(before)) next.push_back(after);
        } catch (const Undefined&) {
          outcome_.fails = true;
        }
      }
      current = next;
    }
    return current;
  }

  void step(System system, std::size_t p, Stack stack) {
    const Command& top = *stack.back();
    const Variables before = system.processes[p].variables;
    stack.pop_back();
    system.processes[p].stack = stack;
    if (top.kind == Kind::Local) {
      for (const Variables& after : apply(top, before)) {
        system.processes[p].variables = after;
        reach(system);
      }
    } else if (top.kind == Kind::Request) {
      for (std::size_t q = 0; q < system.processes.size(); ++q) {
        for (const Stack& other : unfoldings(q == p ? Stack{} : system.processes[q].stack))
          communicate(system, p, top, q, other);
      }
    } else if (top.kind != Kind::Response) {
      test(system, p, top);
    }
  }

  void test(System& system, std::size_t p, const Command& top) {
    Local& process = system.processes[p];
    try {
      const bool holds = top.test.of(process.variables);
      if (holds && top.kind == Kind::While) process.stack.push_back(&top);
      if (holds || top.parts.size() > 1) process.stack.push_back(top.parts[holds ? 0 : 1].get());
      reach(system);
    } catch (const Undefined&) {
      outcome_.fails = true;
    }
  }

  void communicate(const System& system, std::size_t p, const Command& request, std::size_t q, Stack stack) {
    const Command& response = *stack.back();
    if (response.kind != Kind::Response || response.answered != request.answered) return;
    stack.pop_back();
    const int question = request.message.of(system.processes[p].variables);
    for (const Variables& responder : apply(response, system.processes[q].variables, question)) {
      const int answer = response.answered ? response.message.of(responder) : 0;
      for (const Variables& requester : apply(request, system.processes[p].variables, answer)) {
        System next = system;
        next.processes[p].variables = requester;
        next.processes[q] = {stack, responder};
        if (request.answered) next.history.emplace_back(question, answer);
        if (next.history.size() > kCapacity) next.history.erase(next.history.begin());
        reach(next);
      }
    }
  }

  Outcome outcome_;
  std::set<System> seen_;
  std::vector<System> waiting_;
};

}  // namespace

std::string describe(const std::set<std::string>& labels, const Variables& variables) {
  std::string text = "(";
  for (const std::string& label : labels) text += label + " ";
  text += "x=" + std::to_string(variables.x) + " y=" + std::to_string(variables.y) + " xs=";
  for (const int element : variables.xs) text += std::to_string(element) + ",";
  return text + ") ";
}

Outcome reachable_states(const std::vector<std::shared_ptr<const Command>>& processes) {
  System start;
  for (const auto& process : processes) start.processes.push_back({{process.get()}});
  return Search().run(start);
}

bool run(const Command& command, Variables& variables) {
  if (command.kind == Kind::Sequence) return run(*command.parts[0], variables) && run(*command.parts[1], variables);
  if (command.kind == Kind::If) {
    const std::size_t arm = command.test.of(variables) ? 0 : 1;
    return arm == command.parts.size() || run(*command.parts[arm], variables);
  }
  if (command.kind == Kind::While) {
    for (std::set<Variables> seen; command.test.of(variables);) {
      if (!seen.insert(variables).second || !run(*command.parts[0], variables)) return false;
    }
  }
  for (const Update& update : command.updates) variables = update.of(variables).at(0);
  return true;
}

}  // namespace gyre::cimp::rules
