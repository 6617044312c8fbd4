#pragma once

#include <map>
#include <optional>
#include <vector>

#include "syntax.hpp"

namespace gyre::dve {

using model::Expr;
using model::kNone;

struct Symbol {
  enum class Kind { Variable, Constant, Channel, Process, State };

  Kind kind;
  Token name;
  /// The variable that holds a variable, a constant array or a channel; a process type; or a location.
  int id = kNone;
  int size = 0;                      ///< 0 for a scalar.
  std::vector<std::int32_t> values;  ///< At the start. Those left out are 0.
};

using Scope = std::map<std::string_view, Symbol>;

struct ProcessSymbols {
  Scope variables;
  Scope states;
  int pid = kNone;  ///< kNone for a property process.
};

/// Where an expression stands.
struct Context {
  int process = kNone;    ///< Whose variables are in scope.
  bool observes = false;  ///< It is evaluated from outside that process.
  int state = kNone;      ///< Where that process is meanwhile, if that is known.
  bool initial = false;   ///< Variables stand for their initial values.
};

/// The declared names, and the translation of expressions over them. After an error it goes on with a stand-in.
class Symbols {
 public:
  explicit Symbols(Reading& reading) : reading_(reading) {}

  Scope globals;
  std::vector<ProcessSymbols> processes;  ///< By process type.

  void declare(Scope& scope, const Symbol& symbol);
  /// Null after an error.
  const Symbol* find(const Token& name, Symbol::Kind kind, int process = kNone);
  int state(const Token& name, int process);
  Expr is_at(int process, int state) const;

  Expr value(const Tree& tree, const Context& context);
  /// A variable or an element that the context's process may assign; null after an error.
  Expr target(const Tree& tree, const Context& context);
  /// `what` is the subject of the message if it is not a constant from `min` to `max`.
  std::int32_t constant(const Tree& tree, const Context& context, const std::string& what, std::int32_t min,
                        std::int32_t max);

 private:
  const Symbol* find_in(const Token& name, Symbol::Kind kind, const std::vector<const Scope*>& scopes);
  int observed_process(const Token& name, const Context& context);
  Expr reference(const Tree& tree, const Tree* index, const Context& context);
  Expr operation(const Tree& tree, const Context& context);

  Reading& reading_;
  int stand_ins_ = 0;
};

}  // namespace gyre::dve
