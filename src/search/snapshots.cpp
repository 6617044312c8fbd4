#include "snapshots.hpp"

#include <algorithm>
#include <cstring>
#include <deque>

#include "gyre/support/errors.hpp"
#include "partition_key.hpp"

// A ledger is one column: the number of boundaries; the boundaries, which cut the states into runs that must stay
// apart (the levels, and the expanded part of the current one); and, unless a breadth-first exploration is all there
// is, a mark for each state.
namespace gyre::search {
namespace {

using store::Column;

constexpr Word kUnexpanded = Word{1} << 33;
constexpr std::size_t kCacheDivisor = 8;  // The tables of old shards may take one part in this many.
constexpr std::size_t kWordsAtOnce = 16 << 10;

std::vector<Word> boundaries_of(const Space& space, const Frontier& frontier) {
  if (space.shape.linked) return {0, space.store->size()};
  std::vector<Word> boundaries = frontier.levels;
  boundaries.insert(boundaries.end() - 1, frontier.next);
  boundaries.push_back(space.store->size());
  return boundaries;
}

void write_marks(store::ShardWriter& ledger, std::uint64_t states, const std::vector<Range>& unexpanded,
                 const CycleSearch* cycles) {
  std::vector<Word> marks;
  auto range = unexpanded.begin();
  for (std::uint64_t id = 0; id < states;) {
    marks.resize(std::min<std::uint64_t>(kWordsAtOnce, states - id));
    for (Word& mark : marks) {
      while (range != unexpanded.end() && range->last <= id) ++range;
      mark = (cycles != nullptr ? cycles->saved(id) : 0) |
             (range != unexpanded.end() && range->first <= id ? kUnexpanded : 0);
      ++id;
    }
    ledger.append(Column::Marks, marks);
  }
}

/// Sends the states of some old shards to their new owners, one run between boundaries at a time.
class Restoration final : public Work {
 public:
  Restoration(Space& space, const Manifest& manifest)
      : space_(space),
        manifest_(manifest),
        in_cycle_search_(manifest.search.cycle_pass != kNone),
        marked_(in_cycle_search_ || space.shape.linked),
        width_(space.shape.record_words() + (marked_ ? 1 : 0)) {}

  void open(const CheckpointFolder& folder) {
    const std::size_t ranks = space_.cluster.size();
    const std::size_t cache_bytes =
        space_.budget.limit() / kCacheDivisor / ((manifest_.search.shards.size() + ranks - 1) / ranks);
    for (int rank = space_.cluster.rank(); rank < std::ssize(manifest_.search.shards); rank += space_.cluster.size()) {
      const Manifest::Shard& saved = manifest_.search.shards[rank];
      Source& source = sources_.emplace_back(folder.shard_path(manifest_.search.generation, rank),
                                             folder.ledger_path(manifest_.serial, rank), saved, space_, cache_bytes);
      Word count = 0;
      source.ledger.read_marks(0, 1, &count);
      source.boundaries.resize(count);
      source.ledger.read_marks(1, count, source.boundaries.data());
      space_.transitions += saved.transitions;
    }
  }

  Frontier run() {
    const std::uint64_t count =
        space_.combine(sources_.empty() ? 0 : sources_.front().boundaries.size(), cluster::Combine::Max);
    if (space_.settings.store == StoreChoice::Exact) prepare_store(count);
    space_.open(width_ - space_.words, false);
    frontier_.levels = {0};
    for (run_ = 1; run_ < count; ++run_) {
      space_.drive(Phase::Level, *this);
      frontier_.levels.push_back(space_.store->size());
    }
    sources_.clear();
    if (space_.shape.linked) return std::move(frontier_);
    frontier_.levels.pop_back();
    frontier_.next = frontier_.levels[frontier_.levels.size() - 2];
    frontier_.levels.erase(frontier_.levels.end() - 2);
    return std::move(frontier_);
  }

  /// Gives the memory back as it goes.
  void hand_over(CycleSearch& cycles) {
    for (std::uint64_t id = 0; !cycle_marks_.empty(); ++id, cycle_marks_.pop_front()) {
      cycles.restore(id, cycle_marks_.front() | Word(cycle_pending_[id]) << 32);
    }
  }

  std::uint64_t left() const override {
    std::uint64_t left = 0;
    for (const Source& source : sources_) left += source.boundaries[run_] - source.next;
    return left;
  }

  void produce() override {
    for (Source& source : sources_) {
      const std::size_t count =
          std::min<std::uint64_t>(kWordsAtOnce / width_ / sources_.size() + 1, source.boundaries[run_] - source.next);
      records_.resize(count * width_);
      marks_.resize(marked_ ? count : 0);
      source.states.read(source.next, count, records_.data(), width_);
      if (marked_) source.ledger.read_marks(1 + source.boundaries.size() + source.next, count, marks_.data());
      for (std::size_t i = 0; i < marks_.size(); ++i) records_[(i + 1) * width_ - 1] = marks_[i];
      source.next += count;
      space_.route(records_.data(), count, *this);
    }
  }

  void consume(const Word* records, std::size_t count) override {
    const std::uint64_t first = space_.store->size();
    space_.store->insert(records, count, width_);
    const std::uint64_t added = space_.store->size() - first;
    if (in_cycle_search_) space_.budget.admit(count * sizeof(std::uint32_t));
    for (std::size_t i = 0; marked_ && i < added; ++i) {
      // If two fingerprints collide only now, the marks no longer line up; expanding a state twice is harmless.
      const Word mark = added == count ? records[(i + 1) * width_ - 1] : kUnexpanded;
      if (in_cycle_search_) {
        cycle_marks_.push_back(std::uint32_t(mark));
        cycle_pending_.push_back((mark >> 32 & 1) != 0);
      }
      if ((mark & kUnexpanded) == 0 || !space_.shape.linked) continue;
      std::vector<Range>& stack = frontier_.stack;
      if (stack.empty() || stack.back().last != first + i) stack.push_back({first + i, first + i});
      ++stack.back().last;
    }
  }

 private:
  struct Source {
    Source(const std::filesystem::path& shard, const std::filesystem::path& ledger_path, const Manifest::Shard& saved,
           Space& space, std::size_t cache_bytes)
        : states(shard, saved.states, space.shape, space.budget, cache_bytes),
          ledger(ledger_path, saved.ledger, space.shape, space.budget) {}

    store::ShardReader states;
    store::ShardReader ledger;
    std::vector<Word> boundaries;
    std::uint64_t next = 0;
  };

  void prepare_store(std::size_t boundaries) {
    Partition partition = space_.can_have_key() ? partition_from_widest(boundaries) : Partition();
    if (partition.left.empty())
      partition.left = space_.from_leader(sources_.empty() ? store::Bits() : sources_.front().states.left_half());
    std::uint64_t states = 0;
    for (const Source& source : sources_) states += source.states.states();
    space_.key = partition.key;
    space_.start_store({partition.left, space_.combine(states, cluster::Combine::Sum) / space_.cluster.size()});
  }

  Partition partition_from_widest(std::size_t boundaries) {
    std::vector<std::uint64_t> widths(boundaries - 1);
    for (const Source& source : sources_) {
      for (std::size_t run = 0; run < widths.size(); ++run)
        widths[run] += source.boundaries[run + 1] - source.boundaries[run];
    }
    space_.cluster.combine(widths, cluster::Combine::Sum);
    const std::size_t widest = std::ranges::max_element(widths) - widths.begin();
    std::vector<Stock> level;
    std::vector<Stock> all;
    for (Source& source : sources_) {
      const auto read = [&source, this](std::uint64_t id, Word* state) {
        source.states.read(id, 1, state, space_.words);
      };
      level.push_back({source.boundaries[widest], source.boundaries[widest + 1], read});
      all.push_back({0, source.boundaries.back(), read});
    }
    return choose_partition(space_, level, all);
  }

  Space& space_;
  const Manifest& manifest_;
  const bool in_cycle_search_;
  const bool marked_;
  const std::size_t width_;
  std::deque<Source> sources_;
  std::size_t run_ = 0;
  Frontier frontier_;
  std::vector<Word> records_;
  std::vector<Word> marks_;
  std::deque<std::uint32_t> cycle_marks_;
  std::vector<bool> cycle_pending_;
};

}  // namespace

void Saver::save(const Exploration& exploration, const CycleSearch* cycles, Manifest::Search& search) {
  Manifest::Shard mine{.transitions = space_.transitions};
  if (generation_ == 0) generation_ = folder_.serial();
  together(space_.cluster, [&] {
    if (!shard_) shard_ = std::make_unique<store::ShardWriter>(folder_.shard_path(generation_, space_.cluster.rank()));
    space_.store->save(*shard_);
    mine.states = shard_->commit();

    store::ShardWriter ledger(folder_.ledger_path(folder_.serial(), space_.cluster.rank()));
    std::vector<Word> boundaries = boundaries_of(space_, exploration.frontier());
    boundaries.insert(boundaries.begin(), boundaries.size());
    ledger.append(Column::Marks, boundaries);
    if (cycles != nullptr || space_.shape.linked)
      write_marks(ledger, space_.store->size(), exploration.unexpanded(), cycles);
    mine.ledger = ledger.commit();
  });
  for (const std::string& bytes : space_.cluster.gather({reinterpret_cast<const char*>(&mine), sizeof mine})) {
    std::memcpy(&search.shards.emplace_back(), bytes.data(), sizeof mine);
  }
  search.generation = generation_;
  search.cycle_pass = cycles != nullptr ? int(cycles->pass()) : kNone;
}

void restore(Space& space, const CheckpointFolder& folder, Exploration& exploration,
             std::optional<CycleSearch>& cycles) {
  const Manifest& manifest = *folder.found();
  Restoration restoration(space, manifest);
  bool fits = true;
  try {
    together(space.cluster, [&] {
      try {
        restoration.open(folder);
      } catch (const std::bad_alloc&) {
        fits = false;
      }
    });
  } catch (const InputError& error) {
    folder.refuse(error.what());
  }
  if (space.combine(fits ? 1 : 0, cluster::Combine::Min) == 0) throw Stopped{flag::kMemory | flag::kLostStates};
  // A run that spent all its time restoring would be requeued for ever.
  space.deferred_flags = flag::kTime | flag::kCheckpoint | flag::kReport;
  Frontier frontier = restoration.run();
  space.deferred_flags = 0;
  if (manifest.search.cycle_pass == kNone) return exploration.resume(std::move(frontier));
  try {
    exploration.resume(std::move(frontier));
    cycles.emplace(space, exploration);
  } catch (const Stopped& stopped) {
    // The checkpoint on disk knows more than this run does, and must stay.
    throw Stopped{stopped.flags | flag::kLostStates};
  }
  restoration.hand_over(*cycles);
  cycles->resume(CycleSearch::Pass(manifest.search.cycle_pass));
}

}  // namespace gyre::search
