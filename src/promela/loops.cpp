#include <fmt/core.h>

#include <algorithm>

#include "body.hpp"
#include "override.hpp"

namespace gyre::promela {
namespace {

using Kind = syntax::Statement::Kind;
using model::make;
using model::Op;

constexpr int kLongestUnrolledSelect = 32;

model::Edge store(const model::Expr& target, const model::Expr& value) {
  return {.actions = {{model::Action::Kind::Assign, {target, value}}}};
}

/// Spin rewrites `select` as text, in a different way, if it has this plain form and is not in an inline.
bool is_plain_select(const syntax::Statement& select) {
  const auto single = [&](int arg, Token::Kind kind) {
    return select.args[arg]->tokens.size() == 1 && select.args[arg]->token->kind == kind;
  };
  return select.token->call == kNone && single(0, Token::Kind::Name) && single(1, Token::Kind::Number) &&
         single(2, Token::Kind::Number) && select.args[0]->token->text.find('_') == std::string_view::npos &&
         std::none_of(select.tokens.begin() + 2, select.tokens.end(), [](const Token& t) { return t.starts_line; });
}

}  // namespace

/// `counter = first; do :: counter op bound -> prologue; body; counter++ :: else -> break od`
struct BodyTranslator::Loop {
  struct Operand {
    model::Expr value;
    std::string text;
  };

  Operand counter;  ///< Its value is null after an error.
  Operand first;
  Operand bound;
  Op op = Op::LessEqual;
  std::vector<std::pair<std::string, model::Edge>> prologue;
};

BodyTranslator::Loop BodyTranslator::range_loop(const Statement& statement) {
  const auto operand = [&](int arg) -> Loop::Operand {
    return {expressions_.value(*statement.args[arg]), origins_.spell(statement.args[arg]->tokens)};
  };
  Loop loop{{expressions_.target(*statement.args[0]), origins_.spell(statement.args[0]->tokens)}};
  if (loop.counter.value && model_.variables[loop.counter.value->value].type.is_channel) {
    origins_.error(statement.args[0]->tokens[0], "a channel cannot count");
  }
  if (statement.kind == Kind::ForIn) return loop;
  loop.first = operand(1);
  loop.bound = operand(2);
  if (loop.first.value->op == Op::Constant && loop.bound.value->op == Op::Constant &&
      loop.first.value->value > loop.bound.value->value) {
    const char* message = "this range is empty";
    const Token& at = statement.args[1]->tokens[0];
    statement.kind == Kind::Select ? origins_.error(at, message) : origins_.warning(at, message);
  }
  return loop;
}

/// Takes each message in turn and puts it back at the end.
BodyTranslator::Loop BodyTranslator::channel_loop(const Statement& statement, const Reference& channel) {
  const int type = channel.member->creates_channel;
  const int longest = type == kNone ? 256 : model_.channel_types[type].capacity;
  const auto [counter, is_new] = counters_.try_emplace(flow_.context.scope);
  if (is_new || model_.variables[counter->second].type.max < longest) {
    counter->second = declarations_.declare_counter(*statement.token, longest);
  }
  const std::vector<const syntax::Expr*> args = {statement.args[1], statement.args[0]};
  const model::Expr name = expressions_.channel(*args[0]);
  const std::string channel_text = origins_.spell(args[0]->tokens);
  const std::string message_text = origins_.spell(args[1]->tokens);
  using Transfer = model::Transfer;
  const Transfer receive{Transfer::Kind::Receive, name, expressions_.received_fields(args, name, false)};
  const Transfer send{Transfer::Kind::Send, name, expressions_.sent_fields(args, name)};
  return {{model::variable(counter->second), "_for"},
          {model::constant(0), "0"},
          {make(Op::Length, {name}), fmt::format("len({})", channel_text)},
          Op::Less,
          {{channel_text + "?" + message_text, {.transfer = receive}},
           {channel_text + "!" + message_text, {.transfer = send}}}};
}

void BodyTranslator::append_for(const Statement& statement, Sequence& into) {
  if (statement.kind == Kind::ForRange) return append_loop(statement, range_loop(statement), into);
  const Reference source = expressions_.reference(*statement.args[1]);
  if (source.member != nullptr && !source.is_array() && source.member->type.is_channel) {
    return append_loop(statement, channel_loop(statement, source), into);
  }
  if (source.member != nullptr && !source.is_array()) {
    origins_.error(statement.args[1]->tokens[0], "'for ... in' needs an array or a channel");
  }
  const int last = source.member != nullptr ? source.member->length - 1 : 0;
  Loop loop = range_loop(statement);
  loop.first = {model::constant(0), "0"};
  loop.bound = {model::constant(last), std::to_string(last)};
  append_loop(statement, loop, into);
}

void BodyTranslator::append_select(const Statement& statement, Sequence& into) {
  Loop loop = range_loop(statement);
  const std::int64_t first = loop.first.value->value;
  const std::int64_t last = loop.bound.value->value;
  if (!is_plain_select(statement) || first > last || last - first > kLongestUnrolledSelect) {
    loop.op = Op::Less;
    return append_loop(statement, loop, into);
  }
  const int choice = flow_.create(Node::Kind::Choice, *statement.token);
  flow_.add_labels(choice, statement.labels);
  std::vector<Sequence> options;
  for (std::int64_t value = first; value <= last; ++value) {
    append_step(options.emplace_back(), *statement.token, fmt::format("{} = {}", loop.counter.text, value),
                store(loop.counter.value, model::constant(int(value))));
  }
  flow_.close_choice(into, choice, std::move(options), kNone);
}

void BodyTranslator::append_loop(const Statement& statement, const Loop& loop, Sequence& into) {
  const Token& token = *statement.token;
  const bool is_select = statement.kind == Kind::Select;
  const bool is_plain = is_select && is_plain_select(statement);
  const model::Expr counter = loop.counter.value ? loop.counter.value : model::constant(0);
  const std::string& name = loop.counter.text;
  const int start =
      append_step(into, token, fmt::format("{} = {}", name, loop.first.text), store(counter, loop.first.value));
  const int choice = flow_.create(Node::Kind::Choice, token);
  // Spin puts the label on the loop itself, so a jump to it does not start the count again.
  flow_.add_labels(is_plain ? start : choice, statement.labels);
  const int exit = flow_.create(Node::Kind::Join, statement.tokens.back());
  const Override context(flow_.context.loop_exit, exit);

  Sequence round;
  append_step(round, token, fmt::format("{} {} {}", name, loop.op == Op::Less ? "<" : "<=", loop.bound.text),
              {.guard = make(loop.op, {counter, loop.bound.value})});
  for (const auto& [text, edge] : loop.prologue) append_step(round, token, text, edge);
  if (!is_select) append_block_body(statement.bodies[0], round);
  append_step(round, token, name + "++", store(counter, make(Op::Add, {counter, model::constant(1)})));

  Sequence leave;
  if (!is_select) flow_[append_step(leave, token, "else", {})].is_else = true;
  flow_.append(leave, create_break(token, add_statement(token, "break", false)));
  flow_.close_choice(into, choice, is_plain ? std::vector{round, leave} : std::vector{leave, round}, exit);
}

}  // namespace gyre::promela
