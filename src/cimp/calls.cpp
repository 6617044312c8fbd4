#include <fmt/core.h>

#include <algorithm>

#include "evaluator.hpp"

namespace gyre::cimp {
namespace {

constexpr int kMaxCallDepth = 100;

constexpr std::string_view kListFunctions[] = {"length", "hd", "tl", "last", "butlast"};
constexpr std::string_view kOtherFunctions[] = {"at", "terminated", "history", "old", "min", "max"};

}  // namespace

const Token& Evaluator::name_in(const Tree& tree) {
  if (!tree.op.empty() || tree.token.kind != Token::Kind::Name) program_.reject(tree.token, "expected a name");
  return tree.token;
}

void Evaluator::expect_arguments(const Tree& call, std::size_t least, std::size_t most) {
  if (call.args.size() >= least && call.args.size() <= most) return;
  const std::size_t bound = call.args.size() < least ? least : most;
  const char* qualifier = least == most ? "" : bound == least ? "at least " : "at most ";
  program_.reject(call.token, fmt::format("'{}' takes {}{} argument{}, but has {}", call.token.text, qualifier, bound,
                                          bound == 1 ? "" : "s", call.args.size()));
}

void Evaluator::expect_property(const Token& at, const std::string& what) {
  if (!observes_) program_.reject(at, "only a property can look at " + what);
}

Value Evaluator::remote(const Tree& tree) {
  expect_property(tree.token, "a variable from outside its process");
  const Scope& variables = program_.processes[find_a<ProcessName>(tree.args[0].token, "process").process].variables;
  const Token& name = tree.args[1].token;
  if (!variables.contains(name.text)) program_.reject_unknown(name, "variable", names_in(variables));
  return std::get<Store>(variables.at(name.text).meaning).read(true);
}

Value Evaluator::apply(const Declaration& definition, const Tree& call) {
  expect_arguments(call, definition.parameters.size(), definition.parameters.size());
  std::map<std::string_view, Value> arguments;
  for (std::size_t i = 0; i < call.args.size(); ++i) arguments[definition.parameters[i].text] = value(call.args[i]);
  if (++calls_ > kMaxCallDepth) {
    program_.reject(call.token,
                    fmt::format("'{}' recurs more than {} times; the bounds of its arguments must show where "
                                "it ends, as in 'if n <= 0 then ...'",
                                call.token.text, kMaxCallDepth));
  }
  std::swap(bound_, arguments);
  Value result = value(definition.value);
  std::swap(bound_, arguments);
  --calls_;
  return result;
}

Value Evaluator::list_function(const Tree& call) {
  expect_arguments(call, 1, 1);
  const std::string_view name = call.token.text;
  const Value whole = list(call.args[0]);
  if (name == "length") return {kInteger, whole.length()};
  check(less(0, whole.length()), "the list is empty in " + quoted(call));
  if (name == "hd") return {whole.sort, whole.at(0)};
  if (name == "last") return {whole.sort, whole.at(whole.length() - 1)};
  return name == "tl" ? trimmed(whole, 1, 0) : trimmed(whole, 0, 1);
}

// IMP has only one process, so it is not named.
Value Evaluator::control_predicate(const Tree& call) {
  expect_property(call.token, "where a process is");
  const std::size_t named = program_.reading.source().language == "imp" ? 0 : 1;
  const bool terminated = call.token.text == "terminated";
  expect_arguments(call, terminated ? named : named + 1, terminated ? named : kLargest);
  const int id = named == 0 ? 0 : find_a<ProcessName>(name_in(call.args[0]), "process").process;
  const Process& process = program_.processes[id];
  if (terminated) return truth(program_.is_at(id, {process.terminated}));
  std::vector<Scalar> tests;
  for (std::size_t i = named; i < call.args.size(); ++i) {
    const Token& label = name_in(call.args[i]);
    if (!process.labels.contains(label.text)) program_.reject_unknown(label, "label", names_in(process.labels));
    tests.push_back(program_.is_at(id, process.labels.at(label.text)));
    program_.spend(tests.back().size);
  }
  return truth(any(std::move(tests)));
}

Value Evaluator::history(const Tree& call) {
  expect_property(call.token, "the history");
  expect_arguments(call, 0, 2);
  if (call.args.empty()) {
    if (!program_.history) program_.reject(call.token, "the order of communications is not kept; declare 'history N;'");
    return program_.history->list.read(true);
  }
  const Token& name = name_in(call.args[0]);
  const std::vector<History>& histories = find_a<Channel>(name, "channel").histories;
  if (histories.empty()) {
    program_.reject(name, fmt::format("'{}' keeps no history; add 'history N' to its declaration", name.text));
  }
  const int count = static_cast<int>(histories.size());
  const int position = call.args.size() == 1 ? 1 : constant(call.args[1], "the position of the value", 1, count);
  return histories[position - 1].list.read(true);
}

Value Evaluator::call(const Tree& tree) {
  const std::string_view name = tree.token.text;
  const Symbol* symbol = lookup(name);
  if (const auto* definition = symbol == nullptr ? nullptr : std::get_if<const Declaration*>(&symbol->meaning)) {
    return apply(**definition, tree);
  }
  if (std::ranges::count(kListFunctions, name) > 0) return list_function(tree);
  if (name == "at" || name == "terminated") return control_predicate(tree);
  if (name == "history") return history(tree);
  if (name == "min" || name == "max") {
    expect_arguments(tree, 2, 2);
    const Value a{kInteger, scalar(tree.args[0], kInteger)};
    const Value b{kInteger, scalar(tree.args[1], kInteger)};
    return choose(name == "min" ? less(a.scalar, b.scalar) : less(b.scalar, a.scalar), a, b);
  }
  if (name == "old") {
    expect_property(tree.token, "an initial value");
    expect_arguments(tree, 1, 1);
    const Store& store = find_a<Store>(name_in(tree.args[0]), "variable");
    if (store.owner != kNone) program_.reject(tree.token, "'old' is only for IMP");
    return program_.initial_copy(tree.args[0].token, store).read(true);
  }
  std::vector<std::string_view> known(std::begin(kListFunctions), std::end(kListFunctions));
  known.insert(known.end(), std::begin(kOtherFunctions), std::end(kOtherFunctions));
  for (const auto& [text, global] : program_.globals) {
    if (std::holds_alternative<const Declaration*>(global.meaning)) known.push_back(text);
  }
  program_.reject_unknown(tree.token, "function", known);
}

}  // namespace gyre::cimp
