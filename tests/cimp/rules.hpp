#pragma once

#include <functional>
#include <memory>
#include <random>
#include <set>
#include <string>
#include <tuple>
#include <vector>

/// Random programs, each as text and as the papers' abstract syntax, and the papers' rules for running them.
namespace gyre::cimp::rules {

inline constexpr int kLeast = -1;
inline constexpr int kMost = 2;
inline constexpr std::size_t kCapacity = 2;  ///< Of the list, and of the history.

struct Variables {
  int x = 0;
  int y = 0;
  std::vector<int> xs;
  int v = 0;  ///< What the step has received; 0 between steps.

  auto key() const { return std::tie(x, y, xs, v); }
  bool operator==(const Variables& other) const { return key() == other.key(); }
  bool operator<(const Variables& other) const { return key() < other.key(); }
};

/// Thrown by an expression without a value, and by a store that leaves its bounds.
struct Undefined {};

template <typename Result>
struct Term {
  std::string text;
  std::function<Result(const Variables&)> of;
};

using Update = Term<std::vector<Variables>>;

struct Command {
  enum class Kind { Local, Request, Response, If, While, Loop, Sequence, Choice };

  Kind kind = Kind::Local;
  std::string text;
  std::string label;
  std::vector<std::shared_ptr<const Command>> parts;
  Term<bool> test;
  std::vector<Update> updates;
  bool answered = false;  ///< Which of the two channels it uses.
  Term<int> message;
};

std::shared_ptr<const Command> random_command(std::mt19937& random, int size, bool concurrent);

struct Outcome {
  std::set<std::string> states;    ///< As `describe` gives them.
  std::size_t configurations = 0;  ///< Different stacks can offer the same labels.
  bool fails = false;
};

std::string describe(const std::set<std::string>& labels, const Variables& variables);

/// CIMP's small steps, from zeros. A state ends with the latest questions and answers on the channel that has answers.
Outcome reachable_states(const std::vector<std::shared_ptr<const Command>>& processes);

/// IMP's big step. False if the program does not terminate. Throws Undefined.
bool run(const Command& command, Variables& variables);

}  // namespace gyre::cimp::rules
