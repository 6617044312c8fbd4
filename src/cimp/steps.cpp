#include "steps.hpp"

#include <fmt/core.h>

#include "chain.hpp"
#include "evaluator.hpp"

// A communication is one step of two rendezvous. The question passes control to the responder, and the answer passes it
// back. Either side can still refuse, which discards the whole step.
namespace gyre::cimp {
namespace {

using model::Action;

Value example_of(const Type& type) {
  return type.is_list() ? make_list(type.scalar.enumeration, 0, std::vector<Scalar>{}) : Value{type.scalar.enumeration};
}

/// Whether assigning the parts in order would change an element that a later part reads.
bool overwrites_its_source(const std::vector<Scalar>& parts, const Store& store) {
  bool overwrites = false;
  for (int i = 0; i < std::ssize(parts); ++i) {
    model::visit(parts[i].expr, [&](const model::Expression& part) {
      if (part.op != Op::Variable || part.value != store.elements) return;
      overwrites |= model::constant_value(part.args[0]).value_or(0) < i;
    });
  }
  return overwrites;
}

class Step {
 public:
  Step(Program& program, int process, const Command& command, Chain& chain)
      : program_(program), command_(command), chain_(chain), evaluator_(program, process, false) {}

  void translate() {
    if (command_.kind == Command::Kind::Local) return run_updates();
    const Channel& channel = evaluator_.find_a<Channel>(command_.channel, "channel");
    command_.kind == Command::Kind::Request ? request(channel) : respond(channel);
  }

 private:
  void request(const Channel& channel) {
    assume_condition();
    std::vector<Value> exchanged = send(channel.questions, channel.question, "question");
    if (!channel.answers) return;
    if (!channel.histories.empty()) {
      for (Value& value : exchanged) value.scalar = chain_.kept(value.scalar);
    }
    const std::vector<Value> answer = receive(channel.answers, channel.answer);
    if (!command_.received.empty()) take(answer, "answer");
    run_updates();
    exchanged.insert(exchanged.end(), answer.begin(), answer.end());
    record(channel, exchanged);
  }

  void respond(const Channel& channel) {
    const bool sees_question = !command_.shorthand && !command_.received.empty();
    if (!sees_question) assume_condition();
    const std::vector<Value> question = receive(channel.questions, channel.question);
    if (command_.shorthand || sees_question) take(question, "question");
    if (sees_question) assume_condition();
    run_updates();
    if (channel.answers) {
      send(channel.answers, channel.answer, "answer");
    } else {
      expect_count(command_.sent.size(), 0, "answer");
      record(channel, question);
    }
  }

  void assume_condition() {
    if (command_.condition) chain_.assume(evaluator_.condition(*command_.condition));
  }

  void expect_count(std::size_t given, std::size_t declared, const char* half) {
    if (given == declared) return;
    program_.reject(command_.channel, fmt::format("the {} on '{}' has {} value{}, but here it has {}", half,
                                                  command_.channel.text, declared, declared == 1 ? "" : "s", given));
  }

  std::vector<Value> send(const Expr& channel, const std::vector<Type>& types, const char* half) {
    expect_count(command_.sent.size(), types.size(), half);
    std::vector<Value> values;
    std::vector<Scalar> parts;
    for (std::size_t i = 0; i < types.size(); ++i) {
      values.push_back(evaluator_.value_like(command_.sent[i], example_of(types[i])));
      check_length(values.back(), types[i], fmt::format("a list on '{}'", command_.channel.text));
      for (const Scalar& part : to_parts(values.back(), types[i])) parts.push_back(part);
    }
    chain_.assume(evaluator_.checked(1));
    chain_.send(channel, parts);
    return values;
  }

  std::vector<Value> receive(const Expr& channel, const std::vector<Type>& types) {
    const int declared = program_.model.variables[channel->value].creates_channel;
    const std::vector<Scalar> parts = chain_.receive(channel, program_.model.channel_types[declared].fields);
    std::vector<Value> values;
    auto first = parts.begin();
    for (const Type& type : types) {
      const auto last = first + std::ssize(type.parts());
      values.push_back(from_parts({first, last}, type));
      first = last;
    }
    return values;
  }

  void take(const std::vector<Value>& values, const char* half) {
    expect_count(command_.received.size(), values.size(), half);
    for (std::size_t i = 0; i < values.size(); ++i) {
      const Tree& name = command_.received[i];
      command_.shorthand ? assign(name, values[i], name.token) : evaluator_.bind(name.token, values[i]);
    }
  }

  void record(const Channel& channel, const std::vector<Value>& values) {
    for (std::size_t i = 0; i < channel.histories.size(); ++i) {
      append(channel.histories[i], values[i], fmt::format("the history of '{}'", command_.channel.text));
    }
    if (program_.history) append(*program_.history, {kChannelName, channel.number}, "the history");
  }

  void append(const History& history, const Value& value, const std::string& holder) {
    Value past = history.list.read(false);
    if (history.forgets) past = choose(less(past.length(), history.list.type.capacity), past, trimmed(past, 1, 0));
    store(history.list, concatenation(past, make_list(value.sort, 1, {value.scalar})), holder);
  }

  void run_updates() {
    for (const Update& update : command_.updates) {
      switch (update.kind) {
        case Update::Kind::Assign: assign(update.target, evaluator_.value(update.value), update.value.token); break;
        case Update::Kind::Choose: assign(update.target, pick(update.value), update.value.token); break;
        case Update::Kind::Pick: evaluator_.bind(update.target.token, kept(pick(update.value))); break;
        case Update::Kind::Assume: chain_.assume(evaluator_.condition(update.value)); break;
        case Update::Kind::Assert: chain_.act({Action::Kind::Assert, {evaluator_.condition(update.value)}}); break;
      }
    }
  }

  void require_checks() {
    for (const Check& check : evaluator_.take_checks()) {
      program_.spend(check.holds.size);
      chain_.act({Action::Kind::Require, {check.holds.expr}, check.message});
    }
  }

  Value pick(const Tree& tree) {
    if (!evaluator_.is_list_type(tree)) {
      const Set set = evaluator_.set(tree);
      require_checks();
      return set.at(chain_.pick(set.low, set.high));
    }
    const Type type = evaluator_.type(tree);
    const Scalar length = chain_.pick(0, type.capacity);
    std::vector<Scalar> elements;
    for (int i = 0; i < type.capacity; ++i) {
      const Scalar highest = choose(
          less(i, length), [&] { return type.scalar.max; }, [&] { return type.scalar.min; });
      elements.push_back(chain_.pick(type.scalar.min, highest));
    }
    return make_list(type.scalar.enumeration, length, std::move(elements));
  }

  std::vector<Scalar> kept(std::vector<Scalar> parts) {
    for (Scalar& part : parts) part = chain_.kept(part);
    return parts;
  }

  Value kept(const Value& value) {
    const Type type{{0, 0, value.sort}, value.is_list() ? static_cast<int>(value.length().max) : kNone};
    return from_parts(kept(to_parts(value, type)), type);
  }

  void assign(const Tree& target, const Value& value, const Token& at) {
    const Tree& whole = target.op.empty() ? target : target.args[0];
    if (!whole.op.empty()) program_.reject(target.token, "an element of a list has no elements");
    const Store& variable = evaluator_.find_a<Store>(whole.token, "variable");
    const Value current = variable.read(false);
    if (target.op.empty()) {
      evaluator_.expect_like(value, current, at);
      return store(variable, value, fmt::format("'{}'", whole.token.text));
    }
    if (!current.is_list()) program_.reject(whole.token, fmt::format("'{}' is not a list", whole.token.text));
    evaluator_.expect_like(value, {current.sort}, at);
    const Scalar index = evaluator_.index_into(current, target);
    require_checks();
    chain_.assign(model::variable(variable.elements, {index.expr}), value.scalar);
  }

  void check_length(const Value& value, const Type& type, const std::string& holder) {
    if (!type.is_list()) return;
    evaluator_.check(at_most(value.length(), type.capacity),
                     fmt::format("list too long: {} has room for {} element{}", holder, type.capacity,
                                 type.capacity == 1 ? "" : "s"));
  }

  void store(const Store& variable, const Value& value, const std::string& holder) {
    check_length(value, variable.type, holder);
    require_checks();
    std::vector<Scalar> parts = to_parts(value, variable.type);
    if (overwrites_its_source(parts, variable)) parts = kept(std::move(parts));
    for (int i = 0; i < variable.type.capacity; ++i)
      chain_.assign(model::variable(variable.elements, {model::constant(i)}), parts[i]);
    chain_.assign(model::variable(variable.scalar), parts.back());
  }

  Program& program_;
  const Command& command_;
  Chain& chain_;
  Evaluator evaluator_;
};

}  // namespace

std::vector<model::Edge> translate_step(Program& program, int process, const Command& command, int statement, int next,
                                        std::vector<int>& temporaries) {
  Chain chain(program, process, statement, temporaries);
  Step(program, process, command, chain).translate();
  return chain.finish(next);
}

}  // namespace gyre::cimp
