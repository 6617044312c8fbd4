#pragma once

#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "syntax.hpp"
#include "value.hpp"

namespace gyre::cimp {

/// Thrown after an error has been recorded, to go on with the next command or declaration.
struct Mistake {};

/// A variable of the program, in one or two of the Model's.
struct Store {
  Type type;
  int scalar = kNone;  ///< The value, or a list's length.
  int elements = kNone;
  int owner = kNone;

  /// With `from_outside`, as a property sees it.
  Value read(bool from_outside) const;
};

struct History {
  Store list;
  bool forgets = false;
};

struct Channel {
  std::vector<Type> question;
  std::vector<Type> answer;
  std::vector<History> histories;  ///< None, or one for each value of the question and then of the answer.
  int number = 0;
  Expr questions;
  Expr answers;  ///< Null if a request has nothing to wait for.
};

struct ProcessName {
  int process;
};

struct Symbol {
  Token name;
  std::variant<Value, Type, Store, Channel, ProcessName, const Declaration*> meaning;
};

using Scope = std::map<std::string_view, Symbol>;

/// A process's pid and the index of its type in the Model are the same.
struct Process {
  Scope variables;
  std::map<std::string_view, std::vector<int>> labels;  ///< The locations at which each is on offer.
  std::map<const Command*, std::vector<int>> loops;     ///< Likewise for loops that have invariants.
  int terminated = 0;
};

/// A program while it is being translated.
class Program {
 public:
  explicit Program(const model::Source& source) : reading(source) {}

  Reading reading;
  model::Model model;
  Scope globals;
  std::vector<Process> processes;
  std::optional<History> history;  ///< Of the channels' names.

  [[noreturn]] void reject(const Token& at, const std::string& message);
  /// `noun` says what was looked for.
  [[noreturn]] void reject_unknown(const Token& name, const std::string& noun,
                                   const std::vector<std::string_view>& known);
  /// Runs `work`, and recovers from a Mistake. What is too large is reported at `at`.
  void attempt(const Token& at, const std::function<void()>& work);
  /// Bounds the size of the whole translation.
  void spend(std::int64_t work);

  void declare(Scope& scope, const Symbol& symbol);
  Store add_store(const std::string& name, const model::Place& place, const Type& type, int owner);
  /// The copy of a global variable that keeps its initial value.
  const Store& initial_copy(const Token& name, const Store& store);
  /// An expression that is the run-time error `message`.
  Scalar failure(const std::string& message);
  Scalar is_at(int process, const std::vector<int>& locations) const;
  std::string describe(Sort sort, bool list) const;
  std::string describe(const Type& type) const;

 private:
  std::map<int, Store> initial_copies_;
  std::int64_t spent_ = 0;
};

template <typename Map>
std::vector<std::string_view> names_in(const Map& map) {
  std::vector<std::string_view> names;
  names.reserve(map.size());
  for (const auto& entry : map) names.push_back(entry.first);
  return names;
}

}  // namespace gyre::cimp
