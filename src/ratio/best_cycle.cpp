#include "gyre/ratio/best_cycle.hpp"

#include <algorithm>

#include "components.hpp"

// Howard's policy iteration. Each node of a component has one incoming arc as its parent, and the parents form one
// cycle with trees hanging from it. Arcs are weighed so that this cycle weighs nothing. Then any cycle that shorter
// paths close weighs less, and so has a better ratio; if there are no shorter paths, none has.
namespace gyre::ratio {
namespace {

__extension__ using Wide = __int128;

struct Interrupted {};

class Solver {
 public:
  Solver(const Graph& graph, Goal goal, const std::function<bool()>& interrupted)
      : graph_(graph), goal_(goal), interrupted_(interrupted) {}

  Answer solve() {
    Answer answer;
    std::vector<bool> counts(graph_.size());
    {
      const Components components(graph_, false);
      make_room();
      for (Node id = 0; id < components.count(); ++id) {
        const std::span<const Node> members = components.members(id);
        if (std::none_of(members.begin(), members.end(), [&](Node node) { return graph_.accepting[node]; })) continue;
        for (const Node node : members) counts[node] = true;
        std::optional<Cycle> cycle = some_cycle(components, members, [](const Arc& arc) { return arc.time > 0; });
        if (cycle) keep_better(answer.best, improve(components, members, std::move(*cycle)));
      }
    }
    nodes_ = std::vector<Record>();
    const Components timeless(graph_, true);
    make_room();
    for (Node id = 0; id < timeless.count(); ++id) {
      const std::span<const Node> members = timeless.members(id);
      if (!counts[members[0]]) continue;
      if (!answer.timeless) answer.timeless = some_cycle(timeless, members, [](const Arc&) { return true; });
      if (goal_ == Goal::Min) continue;
      std::optional<Cycle> costly = some_cycle(timeless, members, [](const Arc& arc) { return arc.cost > 0; });
      if (costly) keep_better(answer.best, std::move(*costly));
    }
    return answer;
  }

 private:
  struct Record {
    Wide distance = 0;
    std::size_t parent_arc = 0;
    Node parent = kNoNode;
    Node mark = kNoNode;
  };

  void make_room() { nodes_.resize(graph_.size()); }

  /// Negative if the ratio of `cost` to `time` is better than that of `reference`.
  Wide weigh(std::uint64_t cost, std::uint64_t time, const Cycle& reference) const {
    const Wide excess = Wide{cost} * reference.time - Wide{reference.cost} * time;
    return goal_ == Goal::Min ? excess : -excess;
  }

  void keep_better(std::optional<Cycle>& best, Cycle cycle) const {
    if (!best || weigh(cycle.cost, cycle.time, *best) < 0) best = std::move(cycle);
  }

  void clear_marks(std::span<const Node> members) {
    for (const Node node : members) nodes_[node].mark = kNoNode;
  }

  /// Gives each member a distance from `root`, and a parent. With `keep_parents`, those that their parents already
  /// link to `root` keep them. The root keeps its own.
  void grow_tree(const Components& components, std::span<const Node> members, Node root, const Cycle& reference,
                 bool keep_parents) {
    clear_marks(members);
    order_.assign(1, root);
    order_.reserve(members.size());
    nodes_[root].mark = root;
    nodes_[root].distance = 0;
    for (const bool any_arc : {!keep_parents, true}) {
      for (std::size_t next = 0; next < order_.size() && order_.size() < members.size(); ++next) {
        const Node node = order_[next];
        components.for_inner_arcs(node, [&](std::size_t index) {
          const Arc& arc = graph_.arcs[index];
          Record& target = nodes_[arc.target];
          if (target.mark != kNoNode || (!any_arc && target.parent_arc != index)) return;
          target = {nodes_[node].distance + weigh(arc.cost, arc.time, reference), index, node, root};
          order_.push_back(arc.target);
        });
      }
    }
  }

  Cycle cycle_of_parents(Node start) const {
    Cycle cycle;
    for (Node node = start; cycle.nodes.empty() || node != start; node = nodes_[node].parent) {
      const Record& record = nodes_[node];
      cycle.nodes.push_back(record.parent);
      cycle.arcs.push_back(record.parent_arc);
      cycle.cost += graph_.arcs[record.parent_arc].cost;
      cycle.time += graph_.arcs[record.parent_arc].time;
    }
    std::reverse(cycle.nodes.begin(), cycle.nodes.end());
    std::reverse(cycle.arcs.begin(), cycle.arcs.end());
    return cycle;
  }

  /// A shortest cycle through the first arc that is `wanted`.
  std::optional<Cycle> some_cycle(const Components& components, std::span<const Node> members,
                                  bool (*wanted)(const Arc&)) {
    for (const Node node : members) {
      std::optional<std::size_t> found;
      components.for_inner_arcs(node, [&](std::size_t index) {
        if (!found && wanted(graph_.arcs[index])) found = index;
      });
      if (!found) continue;
      const Node root = graph_.arcs[*found].target;
      nodes_[root] = {0, *found, node};
      grow_tree(components, members, root, {}, false);
      return cycle_of_parents(root);
    }
    return std::nullopt;
  }

  bool shorten_paths(const Components& components, const Cycle& reference) {
    bool shortened = false;
    for (const Node node : order_) {
      components.for_inner_arcs(node, [&](std::size_t index) {
        const Arc& arc = graph_.arcs[index];
        const Wide distance = nodes_[node].distance + weigh(arc.cost, arc.time, reference);
        if (distance >= nodes_[arc.target].distance) return;
        nodes_[arc.target] = {distance, index, node};
        shortened = true;
      });
    }
    return shortened;
  }

  Cycle improve(const Components& components, std::span<const Node> members, Cycle best) {
    while (best.time > 0) {
      if (interrupted_()) throw Interrupted{};
      grow_tree(components, members, best.nodes[0], best, true);
      if (!shorten_paths(components, best)) break;
      clear_marks(members);
      for (const Node start : members) {
        Node node = start;
        for (; nodes_[node].mark == kNoNode; node = nodes_[node].parent) nodes_[node].mark = start;
        if (nodes_[node].mark != start) continue;
        Cycle cycle = cycle_of_parents(node);
        if (weigh(cycle.cost, cycle.time, best) < 0) best = std::move(cycle);
      }
    }
    return best;
  }

  const Graph& graph_;
  Goal goal_;
  const std::function<bool()>& interrupted_;
  std::vector<Record> nodes_;
  std::vector<Node> order_;
};

}  // namespace

std::optional<Answer> best_cycle(const Graph& graph, Goal goal, const std::function<bool()>& interrupted) {
  try {
    return Solver(graph, goal, interrupted).solve();
  } catch (const Interrupted&) {
    return std::nullopt;
  }
}

}  // namespace gyre::ratio
