#include "balancer.hpp"

#include <cmath>
#include <stdexcept>
#include <utility>

namespace gyre::search {
namespace {

// All for each rank.
constexpr std::uint64_t kFewestStates = 1 << 16;
/// Moving this many takes a fraction of a second. More are moved only to mend a grave imbalance.
constexpr std::uint64_t kMostStatesMovedFreely = 1 << 22;
constexpr double kMildExcess = 0.12;
constexpr double kGraveExcess = 0.3;
/// Moving a level, however narrow, takes about as long as moving this many states.
constexpr std::uint64_t kStatesForALevel = 100;

/// Copies the states to a new store on their new owners, a level at a time. A rank that runs out of room gives its new
/// store up, but takes part to the end.
class Migration final : public Work {
 public:
  Migration(Space& space, const store::Halves& halves)
      : space_(space), states_(Space::kLargestBatchWords + space.words) {
    space.budget.attempt([&] { target = space.make_store(halves); });
  }

  /// Returns the new levels.
  std::vector<std::uint64_t> run(const std::vector<std::uint64_t>& levels) {
    std::vector<std::uint64_t> moved;
    for (const std::uint64_t last : levels) {
      last_ = last;
      space_.drive(Phase::Level, *this);
      moved.push_back(target ? target->size() : 0);
    }
    return moved;
  }

  std::uint64_t left() const override { return last_ - next_; }

  void produce() override {
    const std::size_t count = std::min<std::uint64_t>(states_.size() / space_.words, left());
    space_.store->read(next_, count, states_.data(), nullptr);
    next_ += count;
    space_.route(states_.data(), count, *this);
  }

  void consume(const Word* records, std::size_t count) override {
    if (target && !space_.budget.attempt([&] { target->insert(records, count, space_.words); })) target.reset();
  }

  std::unique_ptr<store::Store> target;

 private:
  Space& space_;
  std::vector<Word> states_;
  std::uint64_t next_ = 0;
  std::uint64_t last_ = 0;
};

}  // namespace

bool Balancer::after_level(const Totals& totals, std::vector<std::uint64_t>& levels) {
  const std::uint64_t newest = levels[levels.size() - 2];
  if (!space_.can_have_key() || !wants_new_key(totals, levels.back() - newest, levels.size())) return false;
  next_choice_ = 2 * totals.states;
  excess_ = 0;
  const auto read = [&](std::uint64_t id, Word* state) { space_.store->read(id, 1, state, nullptr); };
  const Partition partition = choose_partition(space_, {{newest, levels.back(), read}}, {{0, levels.back(), read}});
  return partition.key != space_.key && move_states(partition, totals.states / space_.cluster.size(), levels);
}

bool Balancer::wants_new_key(const Totals& totals, std::uint64_t own_part, std::size_t levels) {
  const int ranks = space_.cluster.size();
  const std::uint64_t share = totals.states / ranks;
  if (space_.key.empty()) {
    return share >= std::max(kFewestStates, levels * kStatesForALevel) && share <= kMostStatesMovedFreely &&
           totals.states >= next_choice_ && totals.waiting >= narrowest_telling_level(ranks);
  }
  // Any hash leaves a narrow level uneven.
  const double mean = double(totals.waiting) / ranks;
  excess_ += std::max(0.0, double(own_part) - mean - 2 * std::sqrt(mean));
  if (totals.states < next_look_) return false;
  next_look_ = totals.states + totals.states / 8;
  const bool is_cheap = share <= kMostStatesMovedFreely && totals.states >= next_choice_;
  const double bearable = double(share) * (is_cheap ? kMildExcess : kGraveExcess);
  return space_.combine(excess_ > bearable ? 1 : 0, cluster::Combine::Max) != 0;
}

bool Balancer::move_states(Partition partition, std::uint64_t share, std::vector<std::uint64_t>& levels) {
  store::Bits& key = partition.key;
  std::swap(space_.key, key);
  space_.open(0, false);
  // The old key holds until the old store is given up, so that a stop in between leaves a search that can be saved.
  std::swap(space_.key, key);
  Migration migration(space_, {partition.left.empty() ? space_.store->left_half() : partition.left, share});
  std::vector<std::uint64_t> moved = migration.run(levels);
  const bool fits = space_.combine(migration.target ? 1 : 0, cluster::Combine::Min) != 0;
  if (fits) {
    const std::uint64_t before = space_.combine(levels.back(), cluster::Combine::Sum);
    if (space_.combine(moved.back(), cluster::Combine::Sum) != before)
      together(space_.cluster, [] { throw std::logic_error("states were lost on the way to their new owners"); });
    levels = std::move(moved);
    space_.key = std::move(key);
    space_.adopt(std::move(migration.target));
  }
  migration.target.reset();
  space_.open(0, true);
  return fits;
}

}  // namespace gyre::search
