#pragma once

#include <vector>

#include "interner.hpp"

namespace gyre::store {

/// Tree compression: folds a state into one word, its root, by replacing parts with their numbers in a shared table.
/// States have most of their parts in common, so the table stays small. Shards depend on how the tree
/// follows from a Shape. One tree must always be used with the same table.
class Tree {
 public:
  explicit Tree(const Shape& shape);

  /// The most states in one call.
  std::size_t batch() const { return batch_; }

  void fold(const Word* states, std::size_t count, std::size_t stride, Interner& parts, Word* roots);
  void unfold(const Word* roots, std::size_t count, const PackedLog& parts, Word* states, std::size_t stride);

 private:
  /// Bits of a word of the state, or the codes of two children side by side. A short value is its own code.
  struct Node {
    int word = 0;
    int shift = 0;
    int bits = 0;  ///< 0 if it has children.
    bool interned = false;
    int left = -1;
    int right = -1;
    int first_leaf = 0;
    int last_leaf = 0;
  };

  /// The last state of the previous call. Most of a wide state is the same for a whole batch, and is then skipped.
  struct Memory {
    bool valid = false;
    std::vector<Word> state;
    std::vector<Word> codes;  ///< By node.
  };

  template <class Pointer>
  struct Batch {
    Pointer states;
    std::size_t count;
    std::size_t stride;
    bool remembers;
  };

  int build(const std::vector<std::uint64_t>& weight_before, int first, int last);
  void count_changes(const Batch<const Word*>& batch);
  void compute(int id, const Batch<const Word*>& batch, Interner& parts, Word* values);
  void expand(int id, Word* values, const PackedLog& parts, const Batch<Word*>& batch);
  void remember(Memory& memory, const Word* state) const;

  std::size_t words_;
  std::size_t batch_;
  std::vector<Node> nodes_;  ///< The leaves are first, and the root is last.
  Memory folded_;
  Memory unfolded_;
  std::vector<Word> changes_;        ///< By word, the bits that differ from `folded_` somewhere in the batch.
  std::vector<int> changes_before_;  ///< By leaf, how many earlier ones have any.
};

}  // namespace gyre::store
