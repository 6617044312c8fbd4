#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "gyre/syntax/expressions.hpp"

/// DVE as it is written. Besides operators, a Tree can be "." (process, state), "->" (process, variable) or "index"
/// (array, index).
namespace gyre::dve {

using syntax::Reading;
using syntax::Token;
using syntax::Tree;

struct VariableSyntax {
  Token type;
  bool constant = false;
  Token name;
  std::optional<Tree> size;
  bool braced = false;
  std::vector<Tree> initial;
};

struct ChannelSyntax {
  Token name;
  std::vector<Token> types;  ///< Empty for an untyped channel.
  std::optional<Tree> capacity;
};

struct SyncSyntax {
  Token channel;
  bool sends = false;
  std::vector<Tree> values;
};

struct AssignmentSyntax {
  Tree target;
  Tree value;
};

struct TransitionSyntax {
  Token start;  ///< Its first token.
  Token from;
  Token to;
  std::string text;
  std::optional<Tree> guard;
  std::optional<SyncSyntax> sync;
  std::vector<AssignmentSyntax> effects;
  std::vector<Tree> cost;  ///< Empty, or the numerator and the denominator.
  std::optional<Tree> time;
};

struct AssertionSyntax {
  Token state;
  Tree condition;
};

struct ProcessSyntax {
  Token name;
  std::vector<VariableSyntax> variables;
  std::vector<Token> states;
  Token initial;
  std::vector<Token> committed;
  std::vector<Token> accepting;
  std::vector<AssertionSyntax> assertions;
  std::vector<TransitionSyntax> transitions;
};

struct SystemSyntax {
  std::vector<VariableSyntax> variables;
  std::vector<ChannelSyntax> channels;
  std::vector<ProcessSyntax> processes;
  Token kind;  ///< `async` or `sync`
  std::optional<Token> property;
};

struct DefineSyntax {
  Token name;
  std::optional<Tree> value;
};

using NameTest = std::function<bool(std::string_view)>;

/// Each of these parses one whole file of the Source.
SystemSyntax parse_system(Reading& reading, int file);
ProcessSyntax parse_claim(Reading& reading, int file);
DefineSyntax parse_define(Reading& reading, int file);
Tree parse_condition(Reading& reading, int file);
/// "->" after the name of a process selects a variable; elsewhere it is an implication.
Tree parse_formula(Reading& reading, int file, const NameTest& is_declared, const NameTest& is_process);

}  // namespace gyre::dve
