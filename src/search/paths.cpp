#include "paths.hpp"

#include <algorithm>
#include <bitset>
#include <limits>
#include <utility>

#include "gyre/support/hash.hpp"
#include "links.hpp"

namespace gyre::search {
namespace {

constexpr std::uint64_t kNobody = std::numeric_limits<std::uint64_t>::max();
constexpr std::size_t kMostBatchesInRound = 512;

[[noreturn]] void no_predecessor() { throw std::logic_error("a state on a counterexample has no predecessor"); }

/// Lets a signal that arrives from now on end the work, and nothing else: a violation is worth overrunning a limit.
class Interruptions {
 public:
  explicit Interruptions(Space& space)
      : space_(space), already_signalled_(signalled()), polled_(std::exchange(space.engine.interrupted, nullptr)) {}
  ~Interruptions() { space_.engine.interrupted = std::move(polled_); }

  bool arrived() const { return !already_signalled_ && signalled(); }

 private:
  bool signalled() const { return (space_.supervisor.poll(0) & flag::kSignal) != 0; }

  Space& space_;
  bool already_signalled_;
  std::function<bool()> polled_;
};

/// Scans one level for predecessors of several states at once.
class LevelScan {
 public:
  LevelScan(Space& space, const LevelReader& read, const Interruptions& interruptions)
      : space_(space), read_(read), interruptions_(interruptions), states_(Space::kLargestBatchWords + space.words) {}

  std::vector<engine::State> run(std::uint64_t level, const std::vector<const engine::State*>& targets) {
    filter_.reset();
    for (const engine::State* target : targets) filter_.set(bit_of(target->data()));
    found_.assign(targets.size(), {});
    std::vector<std::uint64_t> finders;
    std::uint64_t offset = 0;
    for (std::size_t batches = 1;; batches = std::min(2 * batches, kMostBatchesInRound)) {
      bool more = true;
      together(space_.cluster, [&] {
        for (std::size_t i = 0; i < batches && more; ++i) more = scan(level, offset, targets);
      });
      finders.clear();
      for (const engine::State& state : found_) finders.push_back(state.empty() ? kNobody : space_.cluster.rank());
      finders.insert(finders.end(), {more ? 0U : 1U, interruptions_.arrived() ? 0U : 1U});
      space_.cluster.combine(finders, cluster::Combine::Min);
      if (finders.back() == 0) throw Stopped{flag::kSignal};
      if (std::ranges::count(finders, kNobody) == 0) break;
      if (finders[targets.size()] != 0) together(space_.cluster, no_predecessor);
    }
    for (std::size_t i = 0; i < targets.size(); ++i) {
      Destination predecessor{std::move(found_[i])};
      broadcast(space_, predecessor, int(finders[i]));
      found_[i] = std::move(predecessor.state);
    }
    return std::move(found_);
  }

 private:
  std::size_t bit_of(const Word* state) const { return hash_words(state, space_.words) % filter_.size(); }

  bool scan(std::uint64_t level, std::uint64_t& offset, const std::vector<const engine::State*>& targets) {
    const std::size_t words = space_.words;
    const std::size_t count = read_(level, offset, space_.batch(), states_.data());
    if (count == 0) return false;
    const engine::Expansion expansion = space_.expand(states_.data(), count);
    offset += expansion.sources;
    for (std::size_t at = 0; at < expansion.count * words; at += words) {
      const Word* successor = expansion.successors + at;
      if (!filter_[bit_of(successor)]) continue;
      const Word* source = &states_[(std::ranges::upper_bound(expansion.ends, at) - expansion.ends.begin()) * words];
      for (std::size_t i = 0; i < targets.size(); ++i) {
        if (found_[i].empty() && std::equal(successor, successor + words, targets[i]->data()))
          found_[i].assign(source, source + words);
      }
    }
    return true;
  }

  Space& space_;
  const LevelReader& read_;
  const Interruptions& interruptions_;
  std::vector<Word> states_;
  std::bitset<4096> filter_;
  std::vector<engine::State> found_;
};

/// Finds the parents that links name. A parent was stored before its child, so one path costs one pass backwards over
/// each store; after a resume that is only roughly so, and the scan looks both ways.
class LinkScan {
 public:
  explicit LinkScan(Space& space)
      : space_(space),
        batch_(std::min<std::size_t>(space.batch(), 32)),
        states_(batch_ * space.words),
        links_(batch_),
        near_(space.store->size()) {}

  Destination parent_of(const Destination& child) {
    std::uint64_t below = near_;
    std::uint64_t above = near_;
    Destination parent;
    while (parent.state.empty()) {
      if (below == 0 && above == space_.store->size()) no_predecessor();
      const std::uint64_t down = std::min<std::uint64_t>(batch_, below);
      look(below -= down, down, child, parent);
      const std::uint64_t up = std::min<std::uint64_t>(batch_, space_.store->size() - above);
      look(std::exchange(above, above + up), up, child, parent);
    }
    return parent;
  }

 private:
  void look(std::uint64_t first, std::size_t count, const Destination& child, Destination& parent) {
    const std::size_t words = space_.words;
    if (count == 0) return;
    space_.store->read(first, count, states_.data(), links_.data());
    for (std::size_t i = 0; i < count && parent.state.empty(); ++i) {
      const Word* state = &states_[i * words];
      if (link::to(hash_words(state, words), links_[i]) != child.link) continue;
      const engine::Expansion expansion = space_.engine.expand(state, 1, 1);
      for (std::size_t k = 0; k < expansion.count; ++k) {
        if (!std::equal(child.state.begin(), child.state.end(), expansion.successors + k * words)) continue;
        parent = {{state, state + words}, 0, links_[i]};
        near_ = first + i;
      }
    }
  }

  Space& space_;
  std::size_t batch_;
  std::vector<Word> states_;
  std::vector<Word> links_;
  std::uint64_t near_;
};

Path path_by_links(Space& space, Destination at, const Interruptions& interruptions) {
  LinkScan scan(space);
  Path path{at.state};
  while (at.link != 0) {
    const int owner = int(owner_of(at.link, space.cluster.size()));
    together(space.cluster, [&] {
      if (owner == space.cluster.rank()) at = scan.parent_of(at);
    });
    at.depth = interruptions.arrived() ? 1 : 0;
    broadcast(space, at, owner);
    if (at.depth != 0) throw Stopped{flag::kSignal};
    path.push_back(at.state);
  }
  std::ranges::reverse(path);
  return path;
}

}  // namespace

std::vector<Path> paths_through_levels(Space& space, const LevelReader& read,
                                       const std::vector<Destination>& destinations) {
  const Interruptions interruptions(space);
  LevelScan scan(space, read, interruptions);
  std::vector<Path> paths;
  std::uint64_t deepest = 0;
  for (const Destination& destination : destinations) {
    paths.emplace_back(destination.depth + 1).back() = destination.state;
    deepest = std::max(deepest, destination.depth);
  }
  for (std::uint64_t level = deepest; level-- > 0;) {
    std::vector<const engine::State*> targets;
    for (const Path& path : paths) {
      if (level + 1 < path.size()) targets.push_back(&path[level + 1]);
    }
    std::vector<engine::State> predecessors = scan.run(level, targets);
    auto next = predecessors.begin();
    for (Path& path : paths) {
      if (level + 1 < path.size()) path[level] = std::move(*next++);
    }
  }
  return paths;
}

std::vector<Path> paths_from_start(Space& space, const Exploration& exploration,
                                   const std::vector<Destination>& destinations) {
  std::vector<Path> paths;
  if (space.shape.linked) {
    const Interruptions interruptions(space);
    for (const Destination& destination : destinations)
      paths.push_back(path_by_links(space, destination, interruptions));
  } else {
    const std::vector<std::uint64_t>& levels = exploration.frontier().levels;
    const auto read = [&](std::uint64_t level, std::uint64_t offset, std::size_t count, Word* states) {
      count = std::min<std::uint64_t>(count, levels[level + 1] - levels[level] - offset);
      if (count > 0) space.store->read(levels[level] + offset, count, states, nullptr);
      return count;
    };
    paths = paths_through_levels(space, read, destinations);
  }
  for (Path& path : paths) {
    if (path.back().empty()) path.clear();
  }
  return paths;
}

}  // namespace gyre::search
