#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "gyre/cimp/cimp.hpp"
#include "gyre/syntax/expressions.hpp"

/// CIMP and IMP as they are written. Types and sets are Trees too. Besides operators, a Tree can be
/// "call", "list", "set" or "tuple" (the arguments or elements), "index" (list, index), "." (process, variable),
/// "if" (condition, then, else), "forall" or "exists" (name, set, body), or "list of" (capacity, type).
namespace gyre::cimp {

using syntax::Reading;
using syntax::Token;
using syntax::Tree;

/// One part of the relation that a single step applies to its process's variables.
struct Update {
  enum class Kind {
    Assign,  ///< target := value
    Choose,  ///< target :in value
    Pick,    ///< pick target in value
    Assume,
    Assert,
  };

  Kind kind;
  Tree target;
  Tree value;
};

struct Command {
  enum class Kind { Local, Request, Response, If, While, Loop, Sequence, Choice };

  Kind kind = Kind::Local;
  Token start;
  std::optional<Token> label;
  std::string text;               ///< Of a command that takes a step, without the commands inside it.
  std::optional<Tree> condition;  ///< The test, or what follows `when`.
  std::vector<Tree> invariants;
  std::vector<Command> parts;
  std::vector<Update> updates;

  Token channel;
  std::vector<Tree> sent;      ///< The question of a request; the answer of a response.
  std::vector<Tree> received;  ///< New names for the other half, or in `channel ? x` the variables that get it.
  bool shorthand = false;
};

/// Anything of the form NAME [(PARAMETERS)] [: TYPE] [= VALUE].
struct Declaration {
  enum class Kind { Constant, Type, Definition, Variable, Initially, Invariant, Formula, Postcondition };

  Kind kind;
  Token name;
  std::vector<Token> parameters;
  Tree type;
  Tree value;
  bool has_value = true;  ///< A variable without one starts at every value of its type.
};

struct HistorySyntax {
  Tree length;
  bool forgets = false;
};

struct ChannelSyntax {
  Token name;
  std::vector<Tree> question;
  std::vector<Tree> answer;
  std::optional<HistorySyntax> history;
};

struct ProcessSyntax {
  Token name;
  std::vector<Declaration> variables;
  std::vector<Token> idle_labels;
  Command body;
};

struct ProgramSyntax {
  std::vector<Declaration> declarations;
  std::vector<ChannelSyntax> channels;
  std::optional<HistorySyntax> history;
  std::vector<ProcessSyntax> processes;
};

using NameTest = std::function<bool(std::string_view)>;

/// Each of these parses one whole file of the Source.
ProgramSyntax parse_program(Reading& reading, Dialect dialect);
Declaration parse_define(Reading& reading, int file);
Tree parse_condition(Reading& reading, int file);
Tree parse_formula(Reading& reading, int file, const NameTest& is_declared);

}  // namespace gyre::cimp
