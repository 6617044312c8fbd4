#include <algorithm>
#include <stdexcept>

#include "gyre/store/store.hpp"
#include "tree.hpp"
#include "word_set.hpp"

namespace gyre::store {
namespace {

using Roots = std::array<Word, Interner::kBatch>;
using Positions = std::array<std::uint16_t, Interner::kBatch + 1>;

/// The states as a log of their roots. What tells the new from the known is left to the two kinds of exact store.
template <class Interface>
class TreeStore : public Interface {
 public:
  TreeStore(const Shape& shape, Budget& budget)
      : words_(shape.words()), linked_(shape.linked), tree_(shape), parts_(budget), links_(budget) {}

  void insert(const Word* records, std::size_t count, std::size_t stride) override {
    Positions added;
    for_folded(records, count, stride, [&](std::size_t first, std::size_t size, const Roots& roots) {
      if (linked_) links_.reserve(size);
      const std::size_t news = add(roots, size, added);
      for (std::size_t i = 0; linked_ && i < news; ++i) links_.push(records[(first + added[i]) * stride + words_]);
    });
  }

  std::uint64_t size() const override { return log().size(); }

  void read(std::uint64_t first, std::size_t count, Word* states, Word* links) override {
    unfold(count, states, [&](std::size_t i) { return first + i; });
    for (std::size_t i = 0; links != nullptr && i < count; ++i) links[i] = links_[first + i];
  }

  void save(ShardWriter& shard) override {
    parts_.log().save(shard, Column::Nodes);
    log().save(shard, Column::Roots);
    links_.save(shard, Column::Links);
  }

  double expected_collisions() const override { return 0; }

 protected:
  virtual const PackedLog& log() const = 0;
  /// Logs the roots that are new, and lists their positions.
  virtual std::size_t add(const Roots& roots, std::size_t count, Positions& added) = 0;

  template <class Use>
  void for_folded(const Word* states, std::size_t count, std::size_t stride, Use use) {
    Roots roots;
    for (std::size_t first = 0; first < count; first += tree_.batch()) {
      const std::size_t size = std::min(tree_.batch(), count - first);
      tree_.fold(states + first * stride, size, stride, parts_, roots.data());
      use(first, size, roots);
    }
  }

  template <class Id>
  void unfold(std::size_t count, Word* states, Id id) {
    Roots roots;
    const PackedLog& all = log();
    for (std::size_t first = 0; first < count; first += tree_.batch()) {
      const std::size_t size = std::min(tree_.batch(), count - first);
      for (std::size_t i = 0; i < size; ++i) roots[i] = all[id(first + i)];
      tree_.unfold(roots.data(), size, parts_.log(), states + first * words_, words_);
    }
  }

  const std::size_t words_;

 private:
  const bool linked_;
  Tree tree_;
  Interner parts_;
  PackedLog links_;
};

class CompactStore final : public TreeStore<Store> {
 public:
  CompactStore(const Shape& shape, Budget& budget) : TreeStore(shape, budget), seen_(budget), log_(budget) {}

 private:
  const PackedLog& log() const override { return log_; }

  std::size_t add(const Roots& roots, std::size_t count, Positions& added) override {
    log_.reserve(count);
    const std::size_t news = seen_.insert(roots.data(), count, added.data());
    for (std::size_t i = 0; i < news; ++i) log_.push(roots[added[i]]);
    return news;
  }

  WordSet seen_;
  PackedLog log_;
};

class InterningStore final : public TreeStore<NumberedStore> {
 public:
  InterningStore(const Shape& shape, Budget& budget) : TreeStore(shape, budget), roots_(budget) {}

  void find(const Word* states, std::size_t count, std::uint32_t* ids) override {
    const std::uint64_t before = size();
    for_folded(states, count, words_, [&](std::size_t first, std::size_t size, const Roots& roots) {
      roots_.intern(roots.data(), size, ids + first);
    });
    if (size() != before) throw std::logic_error("a state that was explored is not in the store");
  }

  void gather(const std::uint32_t* ids, std::size_t count, Word* states) override {
    unfold(count, states, [&](std::size_t i) { return ids[i]; });
  }

 private:
  const PackedLog& log() const override { return roots_.log(); }

  std::size_t add(const Roots& roots, std::size_t count, Positions& added) override {
    std::array<std::uint32_t, Interner::kBatch> ids;
    const std::uint64_t before = size();
    roots_.intern(roots.data(), count, ids.data());
    std::size_t news = 0;
    for (std::size_t i = 0; i < count; ++i) {
      added[news] = std::uint16_t(i);
      news += ids[i] == before + news ? 1 : 0;
    }
    return news;
  }

  Interner roots_;
};

}  // namespace

std::unique_ptr<Store> make_exact_store(const Shape& shape, Budget& budget) {
  return std::make_unique<CompactStore>(shape, budget);
}

std::unique_ptr<NumberedStore> make_numbered_store(const Shape& shape, Budget& budget) {
  return std::make_unique<InterningStore>(shape, budget);
}

}  // namespace gyre::store
