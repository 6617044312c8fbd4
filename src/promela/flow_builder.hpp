#pragma once

#include "flow.hpp"
#include "origins.hpp"

namespace gyre::promela {

/// Assembles a Flow from the inside out. A node takes its context from the moment at which it is created, and its
/// number from the moment at which it is appended to a sequence.
class FlowBuilder {
 public:
  using Sequence = std::vector<int>;

  struct Context {
    bool in_atomic = false;
    int d_step = kNone;
    int escape = kNone;
    int loop_exit = kNone;
    int scope = 0;
  };

  explicit FlowBuilder(Origins& origins) : origins_(origins) {}

  Node& operator[](int node) { return flow_.nodes[node]; }
  int create(Node::Kind kind, const Token& token);
  int create_step(const Token& token, model::Edge edge);
  int create_goto(const Token& keyword, const Token& label, int statement);
  int create_escape();
  int create_scope();
  void add_labels(int node, const std::vector<const Token*>& labels);
  void append(Sequence& sequence, int node);

  /// Each completes a node from its parts and appends it, with what must surround it.
  void close_choice(Sequence& sequence, int choice, std::vector<Sequence> options, int loop_exit);
  void close_unless(Sequence& sequence, int unless, int escape, const Sequence& main, const Sequence& handler);
  /// Completes a block or d_step, which is then appended like a step.
  void close_block(int block, const Sequence& body, bool starts_atomic);

  /// Resolves the gotos. `body` ends with the step that ends the process.
  Flow finish(const Sequence& body);

  Context context;

 private:
  struct Goto {
    int node = 0;
    int scope = 0;
    const Token* label = nullptr;
  };

  void link(const Sequence& sequence, int continuation);
  int find_label(const Goto& jump) const;

  Origins& origins_;
  Flow flow_;
  int numbers_ = 0;
  std::vector<int> scope_parents_ = {kNone};
  std::map<std::pair<std::string_view, int>, std::pair<int, const Token*>> scoped_labels_;
  /// For a name and a scope, the last such label anywhere inside it.
  std::map<std::pair<std::string_view, int>, int> inner_labels_;
  std::vector<Goto> gotos_;
};

}  // namespace gyre::promela
