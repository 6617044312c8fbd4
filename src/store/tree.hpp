#pragma once

#include <vector>

#include "interner.hpp"

namespace gyre::store {

/// Tree compression: folds a state into one word, its root, by replacing parts with their numbers in a shared table.
/// States have most of their parts in common, so the table stays small. The shape of the tree follows from the widths
/// of the words alone; shards depend on it. One tree must always be used with the same table.
class Tree {
 public:
  explicit Tree(const std::vector<int>& word_bits);

  /// The most states in one call.
  std::size_t batch() const { return batch_; }

  void fold(const Word* states, std::size_t count, std::size_t stride, Interner& parts, Word* roots);
  void unfold(const Word* roots, std::size_t count, const PackedLog& parts, Word* states, std::size_t stride);

 private:
  /// Bits of a word of the state, or the codes of two children side by side. A short value is its own code.
  struct Node {
    int first_word = 0;
    int words = 1;
    int shift = 0;
    int bits = 0;  ///< 0 if it has children.
    bool interned = false;
    int left = -1;
    int right = -1;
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

  int build(const std::vector<Node>& leaves, int first, int last);
  void count_changes(const Batch<const Word*>& batch);
  void compute(int id, const Batch<const Word*>& batch, Interner& parts, Word* values);
  void expand(int id, Word* values, const PackedLog& parts, const Batch<Word*>& batch);
  void remember(Memory& memory, const Word* state) const;

  std::size_t words_;
  std::size_t batch_;
  std::vector<Node> nodes_;  ///< The root is last.
  Memory folded_;
  Memory unfolded_;
  std::vector<Word> changes_before_;  ///< By word, how many earlier ones differ from `folded_` somewhere in the batch.
};

}  // namespace gyre::store
