#pragma once

#include <vector>

#include "interner.hpp"

namespace gyre::store {

/// Tree compression: folds a state into one word, its root, by replacing parts with their numbers in a shared table.
/// States have most of their parts in common, so the table stays small. The shape of the tree follows from the widths
/// of the words alone; shards depend on it.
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
    int word = -1;
    int shift = 0;
    int bits = 0;
    bool interned = false;
    int left = -1;
    int right = -1;
  };

  int build(const std::vector<Node>& leaves, int first, int last);
  void compute(int id, const Word* states, std::size_t count, std::size_t stride, Interner& parts, Word* values);
  void expand(int id, Word* values, std::size_t count, const PackedLog& parts, Word* states, std::size_t stride);

  std::vector<Node> nodes_;  ///< The root is last.
  std::size_t batch_;
};

}  // namespace gyre::store
