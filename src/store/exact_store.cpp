#include <algorithm>
#include <stdexcept>

#include "gyre/store/store.hpp"
#include "tree.hpp"

namespace gyre::store {
namespace {

class TreeStore final : public ExactStore {
 public:
  TreeStore(const Shape& shape, Budget& budget)
      : words_(shape.words()),
        linked_(shape.linked),
        tree_(shape.word_bits),
        parts_(budget),
        roots_(budget),
        links_(budget) {}

  void insert(const Word* records, std::size_t count, std::size_t stride) override {
    std::array<std::uint32_t, Interner::kBatch> ids;
    for_batches(count, [&](std::size_t first, std::size_t size) {
      if (linked_) links_.reserve(size);
      intern(records + first * stride, size, stride, ids.data());
      for (std::size_t i = 0; linked_ && i < size; ++i) {
        if (ids[i] == links_.size()) links_.push(records[(first + i) * stride + words_]);
      }
    });
  }

  void find(const Word* states, std::size_t count, std::uint32_t* ids) override {
    const std::uint64_t before = size();
    for_batches(count, [&](std::size_t first, std::size_t size) {
      intern(states + first * words_, size, words_, ids + first);
    });
    if (size() != before) throw std::logic_error("a state that was explored is not in the store");
  }

  std::uint64_t size() const override { return roots_.log().size(); }

  void read(std::uint64_t first, std::size_t count, Word* states, Word* links) override {
    unfold(count, states, [&](std::size_t i) { return first + i; });
    for (std::size_t i = 0; links != nullptr && i < count; ++i) links[i] = links_[first + i];
  }

  void gather(const std::uint32_t* ids, std::size_t count, Word* states) override {
    unfold(count, states, [&](std::size_t i) { return ids[i]; });
  }

  void save(ShardWriter& shard) override {
    parts_.log().save(shard, Column::Nodes);
    roots_.log().save(shard, Column::Roots);
    links_.save(shard, Column::Links);
  }

  double expected_collisions() const override { return 0; }

 private:
  template <class Work>
  void for_batches(std::size_t count, Work work) {
    for (std::size_t first = 0; first < count; first += tree_.batch())
      work(first, std::min(tree_.batch(), count - first));
  }

  void intern(const Word* states, std::size_t count, std::size_t stride, std::uint32_t* ids) {
    std::array<Word, Interner::kBatch> roots;
    tree_.fold(states, count, stride, parts_, roots.data());
    roots_.intern(roots.data(), count, ids);
  }

  template <class Id>
  void unfold(std::size_t count, Word* states, Id id) {
    std::array<Word, Interner::kBatch> roots;
    for_batches(count, [&](std::size_t first, std::size_t size) {
      for (std::size_t i = 0; i < size; ++i) roots[i] = roots_.log()[id(first + i)];
      tree_.unfold(roots.data(), size, parts_.log(), states + first * words_, words_);
    });
  }

  std::size_t words_;
  bool linked_;
  Tree tree_;
  Interner parts_;
  Interner roots_;
  PackedLog links_;
};

}  // namespace

std::unique_ptr<ExactStore> make_exact_store(const Shape& shape, Budget& budget) {
  return std::make_unique<TreeStore>(shape, budget);
}

}  // namespace gyre::store
