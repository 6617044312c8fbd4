#include "exploration.hpp"

#include <algorithm>
#include <utility>

#include "gyre/support/hash.hpp"
#include "links.hpp"

namespace gyre::search {
namespace {

/// Fewer would dive more steeply, and lose the gain of batches.
constexpr std::size_t kDiveWidth = 64;

/// Rank 0 makes the initial states.
class Seeding final : public Work {
 public:
  Seeding(Space& space, Findings& findings, Work& exploration)
      : space_(space), findings_(findings), exploration_(exploration), more_(space.cluster.rank() == 0) {}

  std::uint64_t left() const override { return more_ ? 1 : 0; }
  void consume(const Word* records, std::size_t count) override { exploration_.consume(records, count); }

  void produce() override {
    const engine::Expansion made = space_.engine.next_initial_states();
    more_ = space_.engine.has_more_initial_states();
    for (const engine::Incident& incident : made.incidents) {
      if (findings_.wants(incident.fault)) findings_.add(incident.fault, {});
    }
    const std::size_t width = space_.shape.record_words();
    std::vector<Word> records(made.count * width);
    for (std::size_t i = 0; i < made.count; ++i)
      std::copy_n(made.successors + i * space_.words, space_.words, &records[i * width]);
    space_.route(records.data(), made.count, *this);
  }

 private:
  Space& space_;
  Findings& findings_;
  Work& exploration_;
  bool more_;
};

}  // namespace

Exploration::Exploration(Space& space, Findings& findings, std::size_t bytes_per_state)
    : space_(space),
      findings_(findings),
      balancer_(space),
      depth_first_(space.settings.order == Order::DepthFirst),
      bytes_per_state_(bytes_per_state),
      states_(space.batch() * space.words),
      links_(space.batch()) {}

void Exploration::seed() {
  space_.open(space_.shape.linked ? 1 : 0, false);
  Seeding seeding(space_, findings_, *this);
  while (space_.drive(Phase::Level, seeding).left > 0) continue;
  frontier_.levels.push_back(known_);
  started_ = true;
}

void Exploration::resume(Frontier frontier) {
  frontier_ = std::move(frontier);
  note_new_states();
  for (const Range& range : frontier_.stack) stacked_ += range.last - range.first;
  started_ = true;
}

Totals Exploration::run(std::uint64_t pause_at) {
  space_.open(space_.shape.linked ? 1 : 0, true);
  if (depth_first_) {
    own_pause_at_ = std::max(pause_at / space_.cluster.size(), known_ + 1);
    return space_.drive(Phase::Diffusing, *this);
  }
  for (;;) {
    space_.depth = frontier_.levels.size() - 2;
    const Totals totals = space_.drive(Phase::Level, *this);
    if (totals.waiting == 0) return totals;
    frontier_.levels.push_back(known_);
    if (totals.states >= pause_at || ((totals.flags & flag::kViolation) != 0 && !space_.settings.keep_going))
      return totals;
    if (!balancer_.after_level(totals, frontier_.levels)) continue;
    frontier_.next = frontier_.levels[frontier_.levels.size() - 2];
    note_new_states();
  }
}

void Exploration::produce() {
  const Range range = depth_first_ ? frontier_.stack.back() : Range{frontier_.next, frontier_.levels.back()};
  const std::size_t count = std::min<std::uint64_t>(
      range.last - range.first, depth_first_ ? std::min(space_.batch(), kDiveWidth) : space_.batch());
  space_.store->read(range.first, count, states_.data(), depth_first_ ? links_.data() : nullptr);
  const engine::Expansion expansion = space_.expand(states_.data(), count);
  for (const engine::Incident& incident : expansion.incidents) {
    if (findings_.wants(incident.fault)) findings_.add(incident.fault, destination(range.first + incident.source));
  }
  space_.transitions += expansion.count;
  if (!depth_first_) {
    frontier_.next += expansion.sources;
    return space_.route(expansion.successors, expansion.count, *this);
  }
  stacked_ -= expansion.sources;
  if ((frontier_.stack.back().first += expansion.sources) == range.last) frontier_.stack.pop_back();
  route_with_links(expansion);
}

void Exploration::route_with_links(const engine::Expansion& expansion) {
  const std::size_t words = space_.words;
  records_.resize(std::max(records_.size(), expansion.count * (words + 1)));
  Word* record = records_.data();
  const Word* successor = expansion.successors;
  for (std::size_t source = 0; source < expansion.sources; ++source) {
    space_.depth = std::max(space_.depth, link::depth(links_[source]));
    const Word to_parent = link::to(hash_words(&states_[source * words], words), links_[source]);
    for (; successor != expansion.successors + expansion.ends[source]; successor += words) {
      for (std::size_t i = 0; i < words; ++i) *record++ = successor[i];
      *record++ = to_parent;
    }
  }
  space_.route(records_.data(), expansion.count, *this);
}

Range Exploration::note_new_states() {
  const Range added{std::exchange(known_, space_.store->size()), known_};
  space_.budget.set_aside(std::ptrdiff_t((added.last - added.first) * bytes_per_state_));
  return added;
}

void Exploration::consume(const Word* records, std::size_t count) {
  space_.store->insert(records, count, space_.shape.record_words());
  const Range added = note_new_states();
  if (!depth_first_ || added.first == added.last) return;
  frontier_.stack.push_back(added);
  stacked_ += added.last - added.first;
  if (added.first < own_pause_at_ && added.last >= own_pause_at_) space_.raise(flag::kYield);
}

std::vector<Range> Exploration::unexpanded() const {
  return depth_first_ ? frontier_.stack : std::vector<Range>{{frontier_.next, known_}};
}

Destination Exploration::destination(std::uint64_t id) const {
  Destination found{engine::State(space_.words)};
  space_.store->read(id, 1, found.state.data(), depth_first_ ? &found.link : nullptr);
  found.depth = depth_first_ ? link::depth(found.link)
                             : std::ranges::upper_bound(frontier_.levels, id) - frontier_.levels.begin() - 1;
  return found;
}

}  // namespace gyre::search
