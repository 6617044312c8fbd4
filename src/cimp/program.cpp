#include "program.hpp"

#include <fmt/core.h>

namespace gyre::cimp {
namespace {

constexpr std::int64_t kMaxWork = 2'000'000;

}  // namespace

Value Store::read(bool from_outside) const {
  const auto load = [pid = from_outside ? owner : kNone](int variable, std::vector<Scalar> indices, int min, int max) {
    if (pid != kNone) indices.insert(indices.begin(), pid);
    return Scalar(pid == kNone ? Op::Variable : Op::Remote, indices, min, max, variable);
  };
  if (!type.is_list()) return {type.scalar.enumeration, load(scalar, {}, type.scalar.min, type.scalar.max)};
  return make_list(type.scalar.enumeration, load(scalar, {}, 0, type.capacity), [load, *this](const Scalar& index) {
    if (index.max < 0 || index.min >= type.capacity) return Scalar(type.scalar.min);
    return load(elements, {index}, type.scalar.min, type.scalar.max);
  });
}

void Program::reject(const Token& at, const std::string& message) {
  reading.error(at, message);
  throw Mistake{};
}

void Program::reject_unknown(const Token& name, const std::string& noun, const std::vector<std::string_view>& known) {
  reject(name, fmt::format("there is no {} '{}'{}", noun, name.text, did_you_mean(name.text, known)));
}

void Program::attempt(const Token& at, const std::function<void()>& work) {
  try {
    work();
  } catch (const Mistake&) {
    return;
  } catch (const TooLarge&) {
    reading.fatal(at, fmt::format("this is too large once its lists, quantifiers and definitions are written out; the "
                                  "limits are {} operations in an expression and {} in a program",
                                  kMaxExpandedSize, kMaxWork));
  }
}

void Program::spend(std::int64_t work) {
  if ((spent_ += work) > kMaxWork) throw TooLarge{};
}

void Program::declare(Scope& scope, const Symbol& symbol) {
  const Token& name = symbol.name;
  const auto global = globals.find(name.text);
  if (global != globals.end()) return reading.redeclared(name, global->second.name);
  const auto [entry, added] = scope.try_emplace(name.text, symbol);
  if (!added) reading.redeclared(name, entry->second.name);
}

Store Program::add_store(const std::string& name, const model::Place& place, const Type& type, int owner) {
  const auto add = [&](const std::string& suffix, const model::ValueType& range, std::vector<int> dimensions) {
    model.variables.push_back(
        {name + suffix, place, range, std::move(dimensions), owner, {model::constant(range.min)}});
    return static_cast<int>(model.variables.size()) - 1;
  };
  spend(2 + type.capacity);
  if (!type.is_list()) return {type, add("", type.scalar, {}), kNone, owner};
  const Store list{type, add(".length", {0, type.capacity}, {}), add("[]", type.scalar, {type.capacity}), owner};
  model.variables[list.scalar].list_partner = list.elements;
  model.variables[list.elements].list_partner = list.scalar;
  return list;
}

const Store& Program::initial_copy(const Token& name, const Store& store) {
  if (const auto known = initial_copies_.find(store.scalar); known != initial_copies_.end()) return known->second;
  const Store copy = add_store(fmt::format("old({})", name.text), name.place, store.type, kNone);
  model.variables[copy.scalar].initial = {model::variable(store.scalar)};
  for (int i = 0; i < store.type.capacity; ++i) {
    model.variables[copy.elements].initial.resize(i);
    model.variables[copy.elements].initial.push_back(model::variable(store.elements, {model::constant(i)}));
  }
  return initial_copies_[store.scalar] = copy;
}

Scalar Program::failure(const std::string& message) {
  if (model.failures.empty() || model.failures.back() != message) model.failures.push_back(message);
  Scalar result(Op::Divide, {1, 0}, 0, 1);
  result.expr = model::failure(static_cast<int>(model.failures.size()) - 1);
  return result;
}

Scalar Program::is_at(int process, const std::vector<int>& locations) const {
  std::vector<Scalar> tests;
  tests.reserve(locations.size());
  for (const int location : locations) tests.push_back({Op::At, {process, location}, 0, 1, process});
  return any(std::move(tests));
}

std::string Program::describe(Sort sort, bool list) const {
  if (sort == kAnySort) return list ? "a list" : "a value";
  if (sort == kInteger) return list ? "a list of integers" : "an integer";
  if (sort == kBoolean) return list ? "a list of booleans" : "a boolean";
  if (sort == kChannelName) return list ? "a list of channels" : "a channel";
  return (list ? "a list of " : "one of ") + describe({{0, 0, sort}});
}

std::string Program::describe(const Type& type) const {
  const model::ValueType& scalar = type.scalar;
  if (type.is_list()) return fmt::format("list[{}] of {}", type.capacity, describe({scalar}));
  if (scalar.enumeration == kInteger) return fmt::format("{}..{}", scalar.min, scalar.max);
  if (scalar.enumeration == kBoolean) return "bool";
  const std::vector<std::string>& names = model.enumerations[scalar.enumeration].names;
  return "{" + names[0] + (names.size() > 1 ? ", ...}" : "}");
}

}  // namespace gyre::cimp
