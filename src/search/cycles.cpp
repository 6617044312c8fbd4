#include "cycles.hpp"

namespace gyre::search {

CycleSearch::CycleSearch(Space& space, const Exploration& exploration)
    : space_(space),
      exploration_(exploration),
      size_(space.store->size()),
      states_(Space::kLargestBatchWords + space.words) {
  space.budget.set_aside(-std::ptrdiff_t(size_ * kBytesPerState));
  bool fits = true;
  try {
    memory_ = store::Pages(space.budget, (size_ + 1) * sizeof(std::uint32_t));
    marks_ = memory_.as<std::uint32_t>();
    pending_ = IdSet(size_);
  } catch (const std::bad_alloc&) {
    fits = false;
  }
  if (space.combine(fits ? 1 : 0, cluster::Combine::Min) == 0) throw Stopped{flag::kMemory};
}

CycleSearch::~CycleSearch() { space_.budget.set_aside(std::ptrdiff_t(size_ * kBytesPerState)); }

void CycleSearch::start(const std::vector<bool>& cyclic, bool all_accept) {
  const lower::Layout& layout = space_.program.layout;
  for (std::uint64_t first = 0; first < size_;) {
    const std::size_t count = std::min<std::uint64_t>(states_.size() / space_.words, size_ - first);
    space_.store->read(first, count, states_.data(), nullptr);
    for (std::size_t i = 0; i < count; ++i, ++first) {
      const Word* state = &states_[i * space_.words];
      if (!cyclic.empty() && !cyclic[layout.location(state, layout.claim)]) continue;
      marks_[first] = kAlive | (all_accept || space_.engine.accepting(state) ? kAccepting : 0);
    }
  }
  for (const Range& range : exploration_.unexpanded()) std::fill(marks_ + range.first, marks_ + range.last, 0);
}

void CycleSearch::restore(std::uint64_t id, std::uint64_t saved) {
  marks_[id] = std::uint32_t(saved);
  if ((saved >> 32 & 1) != 0) pending_.insert(id);
}

std::uint64_t CycleSearch::begin_reach() {
  for (std::uint64_t id = 0; id < size_; ++id) {
    marks_[id] &= kAlive | kAccepting;
    if (marks_[id] != (kAlive | kAccepting)) continue;
    marks_[id] |= kReached;
    pending_.insert(id);
  }
  pass_ = Pass::Reach;
  return space_.combine(pending_.size(), cluster::Combine::Sum);
}

std::uint64_t CycleSearch::begin_peel() {
  for (std::uint64_t id = 0; id < size_; ++id) {
    if ((marks_[id] & kReached) == 0) marks_[id] = 0;
    if (marks_[id] != 0 && marks_[id] < kOnePredecessor) pending_.insert(id);
  }
  pass_ = Pass::Peel;
  return space_.combine(pending_.size(), cluster::Combine::Sum);
}

std::optional<Lasso> CycleSearch::run() { return prune() ? std::optional(find_lasso()) : std::nullopt; }

bool CycleSearch::prune() {
  space_.open(0, false);
  for (;;) {
    if (pass_ == Pass::Between && begin_reach() == 0) return false;
    if (pass_ == Pass::Reach) {
      space_.drive(Phase::Diffusing, *this);
      if (begin_peel() == 0) break;
    }
    space_.drive(Phase::Diffusing, *this);
    pass_ = Pass::Between;
  }
  pass_ = Pass::Between;
  return true;
}

void CycleSearch::produce() {
  pending_.peek(space_.batch(), sources_);
  space_.numbered->gather(sources_.data(), sources_.size(), states_.data());
  const engine::Expansion expansion = space_.expand(states_.data(), sources_.size());
  for (std::size_t i = 0; i < expansion.sources; ++i) {
    pending_.erase(sources_[i]);
    if (pass_ == Pass::Peel) marks_[sources_[i]] = 0;
  }
  space_.route(expansion.successors, expansion.count, *this);
}

void CycleSearch::consume(const Word* records, std::size_t count) {
  ids_.resize(std::max(ids_.size(), count));
  space_.numbered->find(records, count, ids_.data());
  for (std::size_t i = 0; i < count; ++i) __builtin_prefetch(marks_ + ids_[i]);
  for (const std::uint32_t id : std::span(ids_.data(), count)) {
    std::uint32_t& mark = marks_[id];
    if ((mark & kAlive) == 0) continue;
    if (pass_ == Pass::Peel) {
      if ((mark -= kOnePredecessor) < kOnePredecessor) pending_.insert(id);
      continue;
    }
    if ((mark & kReached) == 0) pending_.insert(id);
    mark = (mark | kReached) + kOnePredecessor;
    if (mark < kOnePredecessor) throw std::overflow_error("a state has more than 500 million predecessors");
  }
}

}  // namespace gyre::search
