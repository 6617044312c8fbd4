#include "evaluator.hpp"
#include "gyre/syntax/building.hpp"
#include "steps.hpp"

// The paper's rules keep a stack of commands. What lies under a command on that stack is fixed by where it is written,
// so each stack is one location. Loop, sequence and choice take no step: they only say which steps a location offers.
namespace gyre::cimp {
namespace {

using Kind = Command::Kind;

/// The steps with which a command can start.
struct Offer {
  std::vector<model::Edge> edges;
  std::vector<const Command*> commands;
  int location = kNone;  ///< One that offers exactly these, if there is one yet.
};

class ControlFlow {
 public:
  ControlFlow(Program& program, int process)
      : program_(program),
        id_(process),
        process_(program.processes[process]),
        type_(program.model.process_types[process]) {}

  void build(const ProcessSyntax& syntax) {
    number_statements(syntax.body);
    process_.terminated = add_location();
    type_.locations[process_.terminated].place = syntax.name.place;
    type_.locations[process_.terminated].valid_end = true;
    type_.start = location_of(offer(syntax.body, process_.terminated));
    for (const Token& label : syntax.idle_labels) {
      program_.attempt(label, [&] {
        if (!process_.labels.contains(label.text)) program_.reject_unknown(label, "label", names_in(process_.labels));
        for (const int location : process_.labels[label.text]) type_.locations[location].valid_end = true;
      });
    }
  }

 private:
  void number_statements(const Command& command) {
    if (!command.text.empty())
      statements_[&command] = syntax::add_statement(program_.model, {command.start.place, command.text, id_});
    for (const Command& part : command.parts) number_statements(part);
  }

  int add_location() {
    type_.locations.push_back({.number = static_cast<int>(type_.locations.size())});
    return static_cast<int>(type_.locations.size()) - 1;
  }

  Offer placed(Offer offer, int id) {
    model::Location& location = type_.locations[id];
    location.edges = offer.edges;
    location.place = offer.commands[0]->start.place;
    for (const Command* command : offer.commands) {
      if (!command->invariants.empty()) process_.loops[command].push_back(id);
      if (!command->label) continue;
      location.labels.emplace_back(command->label->text);
      process_.labels[command->label->text].push_back(id);
    }
    program_.attempt(offer.commands[0]->start, [&] { program_.spend(offer.edges.size()); });
    offer.location = id;
    return offer;
  }

  int location_of(Offer offer) {
    return offer.location != kNone ? offer.location : placed(std::move(offer), add_location()).location;
  }

  Offer test(const Command& command, const Tree& condition, int if_true, int if_false) {
    Offer result{.commands = {&command}};
    program_.attempt(command.start, [&] {
      const Expr holds = Evaluator(program_, id_, false).condition(condition);
      const int statement = statements_[&command];
      result.edges = {{if_true, statement, holds}, {if_false, statement, model::make(Op::Not, {holds})}};
    });
    return result;
  }

  Offer offer(const Command& command, int next) {
    const std::vector<Command>& parts = command.parts;
    Offer result;
    if (command.kind == Kind::Sequence) {
      for (std::size_t i = parts.size() - 1; i > 0; --i) next = location_of(offer(parts[i], next));
      result = offer(parts[0], next);
    } else if (command.kind == Kind::Choice) {
      for (const Command& part : parts) {
        const Offer option = offer(part, next);
        result.edges.insert(result.edges.end(), option.edges.begin(), option.edges.end());
        result.commands.insert(result.commands.end(), option.commands.begin(), option.commands.end());
      }
    } else if (command.kind == Kind::Loop) {
      const int head = add_location();
      result = placed(offer(parts[0], head), head);
    } else if (command.kind == Kind::While && command.condition) {
      const int head = add_location();
      result = placed(test(command, *command.condition, location_of(offer(parts[0], head)), next), head);
    } else if (command.kind == Kind::If && command.condition) {
      const int then = location_of(offer(parts[0], next));
      result = test(command, *command.condition, then, parts.size() > 1 ? location_of(offer(parts[1], next)) : next);
    } else {
      result.commands = {&command};
      program_.attempt(command.start, [&] {
        result.edges = translate_step(program_, id_, command, statements_[&command], next, temporaries_);
      });
    }
    return result;
  }

  Program& program_;
  int id_;
  Process& process_;
  model::ProcessType& type_;
  std::map<const Command*, int> statements_;
  std::vector<int> temporaries_;
};

}  // namespace

void translate_process(Program& program, int process, const ProcessSyntax& syntax) {
  ControlFlow(program, process).build(syntax);
}

}  // namespace gyre::cimp
