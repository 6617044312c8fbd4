#include "balancer.hpp"

#include <cmath>
#include <utility>

#include "partition_key.hpp"

namespace gyre::search {
namespace {

// All for each rank.
constexpr std::uint64_t kFewestStates = 1 << 16;
/// Moving this many takes a fraction of a second. More are moved only to mend a grave imbalance.
constexpr std::uint64_t kMostStatesMovedFreely = 1 << 22;
constexpr double kMildExcess = 0.12;
constexpr double kGraveExcess = 0.5;
/// A generous guess, for the new store beside the old.
constexpr std::size_t kBytesForAState = 24;
constexpr std::size_t kBytesForAStore = 8 << 20;

/// Copies the states to a new store on their new owners, a level at a time.
class Migration final : public Work {
 public:
  explicit Migration(Space& space) : space_(space), states_(Space::kLargestBatchWords + space.words) {}

  /// Returns the new levels.
  std::vector<std::uint64_t> run(const std::vector<std::uint64_t>& levels, store::Store& target) {
    target_ = &target;
    std::vector<std::uint64_t> moved;
    for (const std::uint64_t last : levels) {
      last_ = last;
      space_.drive(Phase::Level, *this);
      moved.push_back(target.size());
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

  void consume(const Word* records, std::size_t count) override { target_->insert(records, count, space_.words); }

 private:
  Space& space_;
  store::Store* target_ = nullptr;
  std::vector<Word> states_;
  std::uint64_t next_ = 0;
  std::uint64_t last_ = 0;
};

}  // namespace

void Balancer::after_level(const Totals& totals, std::vector<std::uint64_t>& levels) {
  const std::uint64_t newest = levels[levels.size() - 2];
  if (!space_.can_have_key() || !wants_new_key(totals, levels.back() - newest)) return;
  next_choice_ = 2 * totals.states;
  const bool fits = space_.budget.affords(totals.states / space_.cluster.size() * kBytesForAState + kBytesForAStore);
  if (space_.combine(fits ? 1 : 0, cluster::Combine::Min) == 0) return;
  const auto read = [&](std::uint64_t id, Word* state) { space_.store->read(id, 1, state, nullptr); };
  store::Bits key = choose_key(space_, {{newest, levels.back(), read}}, {{0, levels.back(), read}});
  if (key != space_.key) move_states(std::move(key), levels);
  excess_ = 0;
}

bool Balancer::wants_new_key(const Totals& totals, std::uint64_t own_part) {
  const int ranks = space_.cluster.size();
  const std::uint64_t share = totals.states / ranks;
  if (space_.key.empty()) {
    return share >= kFewestStates && share <= kMostStatesMovedFreely && totals.states >= next_choice_ &&
           totals.waiting >= narrowest_telling_level(ranks);
  }
  // Any hash leaves a narrow level uneven.
  const double mean = double(totals.waiting) / ranks;
  excess_ += std::max(0.0, double(own_part) - mean - 2 * std::sqrt(mean));
  if (totals.states < std::max(next_look_, next_choice_)) return false;
  next_look_ = totals.states + totals.states / 8;
  const double bearable = double(share) * (share <= kMostStatesMovedFreely ? kMildExcess : kGraveExcess);
  return space_.combine(excess_ > bearable ? 1 : 0, cluster::Combine::Max) != 0;
}

void Balancer::move_states(store::Bits key, std::vector<std::uint64_t>& levels) {
  std::unique_ptr<store::Store> target = space_.make_store();
  std::swap(space_.key, key);
  space_.open(0, false);
  // The old key holds until the old store is given up, so that a stop in between leaves a search that can be saved.
  std::swap(space_.key, key);
  levels = Migration(space_).run(levels, *target);
  space_.key = std::move(key);
  space_.adopt(std::move(target));
  space_.open(0, true);
}

}  // namespace gyre::search
