#include "automaton.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "limits.hpp"

namespace gyre::promela {
namespace {

using Kind = Node::Kind;

/// Ends the search for a statement in a cycle of jumps, whose jumps then are steps.
constexpr int kMaxHops = 1000;
constexpr int kMaxMergedJumps = 16;

/// One way to go on from a node.
struct Move {
  int step = 0;        ///< The step, jump, join or d_step that is taken.
  int escape = kNone;  ///< The node that starts the escape that it belongs to.
};

class AutomatonBuilder {
 public:
  AutomatonBuilder(const Flow& flow, model::ProcessType& type, bool uses_priorities, std::int64_t& budget,
                   Origins& origins)
      : flow_(flow),
        nodes_(flow.nodes),
        type_(type),
        never_suspended_(!uses_priorities && !type.provided),
        budget_(budget),
        origins_(origins),
        moves_(nodes_.size()),
        listed_for_(nodes_.size(), kNone),
        location_of_(nodes_.size(), kNone) {}

  std::vector<int> build() {
    std::vector<int> order(nodes_.size());
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return nodes_[a].number < nodes_[b].number; });
    marks_.reserve(nodes_.size());
    for (const Node& node : nodes_) marks_.push_back(node.marks);
    for (const int node : order) {
      if (nodes_[node].number > 0 && nodes_[node].kind != Kind::Unless) collect(node, node, kNoMarks);
    }
    for (const int node : order) add_escapes(node);
    type_.start = location(skip_jumps(flow_.start, false));
    for (std::size_t i = 0; i < node_of_.size(); ++i) {
      model::Location built = build_location(node_of_[i]);
      type_.locations.push_back(std::move(built));
    }
    return location_of_;
  }

 private:
  void spend(int node, std::size_t amount) {
    budget_ -= std::int64_t(amount);
    if (budget_ >= 0) return;
    origins_.fatal(*nodes_[node].token, fmt::format("the model exceeds the limit of {} transitions", kMaxEdges));
  }

  /// The node at which a process rests after moving to `node`. While it holds control, it stops short of a jump that
  /// would give control up, and takes that as a step.
  int skip_jumps(int node, bool holds) const {
    const int d_step = nodes_[node].d_step;
    for (int hops = 0; hops < kMaxHops && nodes_[node].d_step == d_step; ++hops) {
      const Node& at = nodes_[node];
      if (at.kind != Kind::Jump && at.kind != Kind::Join && at.kind != Kind::Unless) break;
      const int next = at.kind == Kind::Unless ? at.heads[0] : at.next;
      if (holds && !nodes_[next].holds) break;
      node = next;
    }
    while (nodes_[node].kind == Kind::Unless) node = nodes_[node].heads[0];
    return node;
  }

  int successor(int step) const { return skip_jumps(nodes_[step].next, nodes_[step].holds); }

  /// The first statement of an option or block. Unlike skip_jumps, it stops at a jump.
  int first_statement(int node) const {
    while (nodes_[node].kind == Kind::Join || nodes_[node].kind == Kind::Unless) {
      node = nodes_[node].kind == Kind::Join ? nodes_[node].next : nodes_[node].heads[0];
    }
    return node;
  }

  /// Lists the first steps of `node` as moves of `owner`. No process rests at the start of an option, so Spin moves
  /// the marks of a label there to the place after the step.
  void collect(int owner, int node, unsigned inherited) {
    const Node& at = nodes_[node];
    if (at.kind != Kind::Choice && at.kind != Kind::Block) {
      spend(owner, owner == node ? 0 : 1);
      moves_[owner].push_back({node});
      if (inherited != kNoMarks && at.d_step == kNone) marks_[successor(node)] |= inherited;
      return;
    }
    for (const int head : at.heads) {
      const int first = first_statement(head);
      collect(owner, first, inherited | (nodes_[first].lifted_to == kNone ? nodes_[first].marks : kNoMarks));
    }
  }

  /// Puts the moves of the escapes in front: the outermost first, each one's options in reverse, as Spin has them.
  void add_escapes(int node) {
    std::vector<Move>& moves = moves_[node];
    std::vector<Move> escapes;
    std::set<std::pair<int, bool>> seen;
    if (flow_.escapes.empty()) return;
    for (const Move& move : moves) listed_for_[move.step] = node;
    for (const Move& move : moves) {
      const Node& step = nodes_[move.step];
      if (step.kind == Kind::Join && !step.leaves_loop) continue;
      for (int id = step.escape; id != kNone && seen.emplace(id, step.holds).second; id = flow_.escapes[id].outer) {
        const int start = skip_jumps(flow_.escapes[id].head, step.holds);
        spend(node, moves_[start].size());
        for (const Move& option : moves_[start]) {
          if (std::exchange(listed_for_[option.step], node) != node) escapes.push_back({option.step, start});
        }
      }
    }
    moves.insert(moves.begin(), escapes.rbegin(), escapes.rend());
  }

  int location(int node) {
    if (location_of_[node] == kNone) {
      location_of_[node] = int(node_of_.size());
      node_of_.push_back(node);
    }
    return location_of_[node];
  }

  /// Points an edge at `node`. A jump that the process is sure to take at once needs no edge of its own.
  void aim(model::Edge& edge, int node, bool holds) {
    const bool may_lose_control = !never_suspended_ || (edge.transfer && edge.transfer->sends());
    for (int hops = 0; holds && !may_lose_control && hops < kMaxMergedJumps; ++hops) {
      const Node& at = nodes_[node];
      if (at.kind != Kind::Jump && at.kind != Kind::Join) break;
      if (moves_[node].size() > 1 || marks_[node] != kNoMarks || at.observed) break;
      holds = at.holds;
      node = successor(node);
    }
    edge.target = location(node);
    edge.keeps_control = holds;
  }

  model::Edge copy_edge(int step) {
    const model::Edge& edge = nodes_[step].edge;
    spend(step, 1 + (edge.actions.size() + (edge.transfer ? edge.transfer->fields.size() : 0)) / 8);
    return edge;
  }

  /// Each option yields to the ones before it.
  void add_d_step_edges(int node, std::vector<model::Edge>& edges) {
    const int d_step = nodes_[node].d_step;
    const int first = int(edges.size());
    for (const Move& move : moves_[node]) {
      model::Edge edge = copy_edge(move.step);
      const int next = nodes_[move.step].next;
      const int target = nodes_[next].d_step == d_step ? skip_jumps(next, false) : next;
      if (nodes_[target].d_step == d_step) {
        edge.target = location(target);
        edge.keeps_control = true;
      } else {
        const bool holds = nodes_[d_step].holds && nodes_[target].in_atomic;
        aim(edge, skip_jumps(target, holds), holds);
      }
      const int from = move.step == node && nodes_[node].is_else ? 0 : first;
      if (from < int(edges.size())) edge.yields_to.push_back({from, int(edges.size())});
      edges.push_back(std::move(edge));
    }
  }

  void add_edges(int step, std::vector<model::Edge>& edges) {
    const Node& node = nodes_[step];
    if (node.kind == Kind::DStep) return add_d_step_edges(first_statement(node.heads[0]), edges);
    model::Edge edge = copy_edge(step);
    aim(edge, successor(step), node.holds);
    if (node.is_else && !edges.empty()) edge.yields_to.push_back({0, int(edges.size())});
    edges.push_back(std::move(edge));
  }

  std::vector<model::Edge> build_edges(int node) {
    std::vector<model::Edge> edges;
    if (nodes_[node].d_step != kNone) {
      add_d_step_edges(node, edges);
      return edges;
    }
    int escape = kNone;
    int outranking = 0;
    for (const Move& move : moves_[node]) {
      const std::size_t first = edges.size();
      if (std::exchange(escape, move.escape) != move.escape) outranking = int(first);
      add_edges(move.step, edges);
      for (std::size_t i = first; i < edges.size() && outranking > 0; ++i) {
        std::vector<model::EdgeRange>& yields = edges[i].yields_to;
        if (yields.empty() || yields[0].first > 0) yields.insert(yields.begin(), {0, outranking});
      }
    }
    if (flow_.deterministic) forbid_choices(edges);
    return edges;
  }

  /// For D_proctype: an edge that is enabled together with an earlier one is taken as a twin that fails.
  static void forbid_choices(std::vector<model::Edge>& edges) {
    const int count = int(edges.size());
    for (int i = 1; i < count; ++i) {
      if (!edges[i].yields_to.empty() && edges[i].yields_to[0].first == 0 && edges[i].yields_to[0].last == i) continue;
      model::Edge twin = edges[i];
      twin.yields_to.push_back({i, i + 1});
      twin.actions = {{model::Action::Kind::Require, {model::constant(0)}, "non-determinism in a D_proctype"}};
      edges[i].yields_to = {{0, i}};
      edges.push_back(std::move(twin));
    }
  }

  model::Location build_location(int node) {
    const Node& at = nodes_[node];
    model::Location location{build_edges(node), at.token->place};
    for (const Token* label : at.labels) location.labels.emplace_back(label->text);
    location.number = at.number;
    if (at.d_step != kNone) {
      location.when_blocked = model::Location::WhenBlocked::Fail;
      return location;
    }
    location.valid_end = (marks_[node] & kEnd) != 0;
    location.accepting = (marks_[node] & kAccept) != 0;
    location.progress = (marks_[node] & kProgress) != 0;
    return location;
  }

  const Flow& flow_;
  const std::vector<Node>& nodes_;
  model::ProcessType& type_;
  bool never_suspended_;
  std::int64_t& budget_;
  Origins& origins_;
  std::vector<std::vector<Move>> moves_;
  std::vector<unsigned> marks_;
  std::vector<int> listed_for_;
  std::vector<int> location_of_;
  std::vector<int> node_of_;
};

}  // namespace

void observe(Flow& flow, int node) {
  flow.nodes[node].observed = true;
  if (flow.nodes[node].kind != Kind::Jump) return;
  Node jump = flow.nodes[node];
  jump.labels.clear();
  jump.observed = false;
  jump.number = int(flow.nodes.size()) + 1;
  flow.nodes[node].kind = Kind::Step;
  flow.nodes[node].next = int(flow.nodes.size());
  flow.nodes.push_back(std::move(jump));
}

std::vector<int> build_automaton(const Flow& flow, model::ProcessType& type, bool uses_priorities,
                                 std::int64_t& edge_budget, Origins& origins) {
  return AutomatonBuilder(flow, type, uses_priorities, edge_budget, origins).build();
}

}  // namespace gyre::promela
