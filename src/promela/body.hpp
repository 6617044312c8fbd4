#pragma once

#include "declarations.hpp"
#include "flow_builder.hpp"

namespace gyre::promela {

/// What the translation of every part of a program shares.
struct Translation {
  explicit Translation(Origins& messages) : origins(messages) {}

  Origins& origins;
  model::Model model;
  Symbols symbols{model, origins};
  Expressions expressions{model, symbols, origins};
  Declarations declarations{model, symbols, expressions, origins};
};

/// Translates the statements of one process, claim or trace.
class BodyTranslator {
 public:
  BodyTranslator(Translation& translation, const syntax::Process& process, int type);

  Flow translate();

 private:
  using Sequence = FlowBuilder::Sequence;
  using Statement = syntax::Statement;
  struct Loop;

  // Structure
  Sequence sequence(const syntax::Sequence& statements, const Token& owner);
  void append_block_body(const syntax::Sequence& statements, Sequence& into);
  void append(const Statement& statement, Sequence& into);
  void append_declaration(const Statement& statement, Sequence& into);
  void append_jump(const Statement& statement, Sequence& into);
  void append_choice(const Statement& statement, Sequence& into);
  void append_unless(const Statement& statement, Sequence& into);
  void append_for(const Statement& statement, Sequence& into);
  void append_select(const Statement& statement, Sequence& into);
  void append_bare(const Statement& statement, Sequence& into);
  Loop range_loop(const Statement& statement);
  Loop channel_loop(const Statement& statement, const Reference& channel);
  void append_loop(const Statement& statement, const Loop& loop, Sequence& into);
  int block(const Statement& statement);
  int create_break(const Token& token, int statement);
  void drop_repeated_skips(Sequence& option);
  int append_step(Sequence& into, const Token& token, std::string text, model::Edge edge);
  int add_statement(const Token& token, std::string text, bool report_unreached = true);

  // Simple statements
  model::Edge edge_of(const Statement& statement);
  model::Edge condition(const syntax::Expr& expr);
  model::Edge assignment(const Statement& statement);
  model::Edge transfer(const Statement& statement);
  model::Edge print(const Statement& statement);
  void check_allowed(const Statement& statement, const model::Edge& edge);

  model::Model& model_;
  Symbols& symbols_;
  Expressions& expressions_;
  Declarations& declarations_;
  Origins& origins_;
  const syntax::Process& process_;
  int type_;
  FlowBuilder flow_;
  bool has_started_ = false;     ///< From the first statement on, a declaration is a step.
  std::set<int> idle_steps_;     ///< `skip`, `printf` and the like.
  std::map<int, int> counters_;  ///< By scope, the variable that counts a `for` over a channel.
};

}  // namespace gyre::promela
