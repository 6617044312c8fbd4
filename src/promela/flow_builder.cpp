#include "flow_builder.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "limits.hpp"

namespace gyre::promela {

using Kind = Node::Kind;

int FlowBuilder::create(Kind kind, const Token& token) {
  if (std::int64_t(flow_.nodes.size()) > kMaxEdges) {
    origins_.fatal(token, fmt::format("the process exceeds the limit of {} transitions", kMaxEdges));
  }
  flow_.nodes.push_back({.kind = kind,
                         .token = &token,
                         .in_atomic = context.in_atomic,
                         .holds = context.in_atomic,
                         .d_step = context.d_step,
                         .escape = context.escape});
  return int(flow_.nodes.size()) - 1;
}

int FlowBuilder::create_step(const Token& token, model::Edge edge) {
  const int node = create(Kind::Step, token);
  flow_.nodes[node].edge = std::move(edge);
  return node;
}

int FlowBuilder::create_goto(const Token& keyword, const Token& label, int statement) {
  const int node = create(Kind::Jump, keyword);
  flow_.nodes[node].edge.statement = statement;
  gotos_.push_back({node, context.scope, &label});
  return node;
}

int FlowBuilder::create_escape() {
  flow_.escapes.push_back({kNone, context.escape});
  return int(flow_.escapes.size()) - 1;
}

int FlowBuilder::create_scope() {
  scope_parents_.push_back(context.scope);
  return int(scope_parents_.size()) - 1;
}

void FlowBuilder::add_labels(int node, const std::vector<const Token*>& labels) {
  for (const Token* label : labels) {
    const std::string_view name = label->text;
    const auto [entry, is_new] = scoped_labels_.try_emplace({name, context.scope}, node, label);
    if (!is_new) {
      origins_.error_with_note(*label, fmt::format("the label '{}' is already defined", name), *entry->second.second,
                               "defined here");
    }
    for (int scope = context.scope; scope != kNone; scope = scope_parents_[scope]) inner_labels_[{name, scope}] = node;
    flow_.labels.try_emplace(name, node);
    flow_.nodes[node].labels.push_back(label);
    if (name.starts_with("end")) flow_.nodes[node].marks |= kEnd;
    if (name.starts_with("accept")) flow_.nodes[node].marks |= kAccept;
    if (name.starts_with("progress")) flow_.nodes[node].marks |= kProgress;
  }
}

void FlowBuilder::append(Sequence& sequence, int node) {
  flow_.nodes[node].number = ++numbers_;
  sequence.push_back(node);
}

void FlowBuilder::link(const Sequence& sequence, int continuation) {
  for (std::size_t i = 0; i < sequence.size(); ++i) {
    const int next = i + 1 < sequence.size() ? sequence[i + 1] : continuation;
    for (int node = sequence[i]; node != kNone; node = flow_.nodes[node].last) {
      if (flow_.nodes[node].kind != Kind::Jump) flow_.nodes[node].next = next;
    }
  }
}

void FlowBuilder::close_choice(Sequence& sequence, int choice, std::vector<Sequence> options, int loop_exit) {
  const auto not_else = [&](const Sequence& option) { return !flow_.nodes[option[0]].is_else; };
  const auto first_else = std::stable_partition(options.begin(), options.end(), not_else);
  if (options.end() - first_else > 1) origins_.error(*flow_.nodes[first_else[1][0]].token, "a second 'else'");
  const int join = create(Kind::Join, *flow_.nodes[choice].token);
  for (const Sequence& option : options) {
    link(option, join);
    flow_.nodes[choice].heads.push_back(option[0]);
  }
  append(sequence, choice);
  append(sequence, join);
  if (loop_exit == kNone) return;
  std::swap(sequence.end()[-1], sequence.end()[-2]);
  flow_.nodes[loop_exit].leaves_loop = true;
  append(sequence, loop_exit);
}

void FlowBuilder::close_unless(Sequence& sequence, int unless, int escape, const Sequence& main,
                               const Sequence& handler) {
  const int join = create(Kind::Join, *flow_.nodes[unless].token);
  link(main, join);
  link(handler, join);
  flow_.nodes[unless].heads = {main[0]};
  flow_.escapes[escape].head = handler[0];
  append(sequence, unless);
  append(sequence, join);
}

void FlowBuilder::close_block(int block, const Sequence& body, bool starts_atomic) {
  link(body, kNone);
  Node& node = flow_.nodes[block];
  node.heads = {body[0]};
  node.last = body.back();
  // Spin refuses a label on the first statement of a block. Here it marks the block too, where the process waits.
  if (Node& first = flow_.nodes[body[0]]; !first.labels.empty()) {
    first.lifted_to = block;
    node.labels.insert(node.labels.end(), first.labels.begin(), first.labels.end());
    node.marks |= first.marks;
  }
  if (!starts_atomic) return;
  int last = node.last;
  while (flow_.nodes[last].kind == Kind::Block) last = flow_.nodes[last].last;
  flow_.nodes[last].holds = false;
}

/// An inline that is called twice defines its labels twice, so the nearest one counts.
int FlowBuilder::find_label(const Goto& jump) const {
  const std::string_view name = jump.label->text;
  for (int scope = jump.scope; scope != kNone; scope = scope_parents_[scope]) {
    if (const auto own = scoped_labels_.find({name, scope}); own != scoped_labels_.end()) return own->second.first;
    if (const auto inner = inner_labels_.find({name, scope}); inner != inner_labels_.end()) return inner->second;
  }
  if (origins_.had_syntax_errors || origins_.has_error_at(*jump.label)) return jump.node;
  origins_.error(*jump.label, fmt::format("there is no label '{}'{}", name, did_you_mean(name, label_names(flow_))));
  return jump.node;
}

Flow FlowBuilder::finish(const Sequence& body) {
  link(body, body.back());
  flow_.start = body[0];
  for (const Goto& jump : gotos_) {
    int target = find_label(jump);
    const auto enters_d_step = [&] {
      return flow_.nodes[target].d_step != kNone && flow_.nodes[target].d_step != flow_.nodes[jump.node].d_step;
    };
    while (enters_d_step() && flow_.nodes[target].lifted_to != kNone) target = flow_.nodes[target].lifted_to;
    if (enters_d_step()) origins_.error(*jump.label, "this jumps into a d_step");
    flow_.nodes[jump.node].next = target;
  }
  for (Node& node : flow_.nodes) {
    if (node.kind == Kind::Jump && node.in_atomic) node.holds = flow_.nodes[node.next].in_atomic;
  }
  return std::move(flow_);
}

}  // namespace gyre::promela
