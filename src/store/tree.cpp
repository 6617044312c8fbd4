#include "tree.hpp"

#include <algorithm>

namespace gyre::store {
namespace {

using Values = std::array<Word, Interner::kBatch>;

/// A batch is read column by column, so it should fit in the cache.
constexpr std::size_t kBatchWords = 16 << 10;
constexpr std::size_t kSmallestBatch = 8;
/// Longer codes would make roots too sparse for the narrow slots of a WordSet.
constexpr int kLongestPlainCode = 20;

}  // namespace

Tree::Tree(const std::vector<int>& word_bits)
    : batch_(std::clamp(kBatchWords / word_bits.size(), kSmallestBatch, Interner::kBatch)) {
  std::vector<Node> leaves;
  const auto add_leaf = [&](int word, int shift, int bits) {
    leaves.push_back({word, shift, bits, bits > kLongestPlainCode});
  };
  for (int word = 0; word < std::ssize(word_bits); ++word) {
    const int bits = std::max(word_bits[word], 2);
    const int first_part = word_bits.size() == 1 ? bits / 2 : bits;
    add_leaf(word, 0, first_part);
    if (first_part < bits) add_leaf(word, first_part, bits - first_part);
  }
  build(leaves, 0, int(leaves.size()));
  nodes_.back().interned = false;
}

int Tree::build(const std::vector<Node>& leaves, int first, int last) {
  Node node = leaves[first];
  if (last - first > 1) {
    const int middle = first + (last - first + 1) / 2;
    const int left = build(leaves, first, middle);
    node = {.interned = true, .left = left, .right = build(leaves, middle, last)};
  }
  nodes_.push_back(node);
  return int(nodes_.size()) - 1;
}

void Tree::compute(int id, const Word* states, std::size_t count, std::size_t stride, Interner& parts, Word* values) {
  const Node node = nodes_[id];
  if (node.word >= 0) {
    const Word mask = ~Word{0} >> (64 - node.bits);
    for (std::size_t i = 0; i < count; ++i) values[i] = states[i * stride + node.word] >> node.shift & mask;
  } else {
    Values right;
    compute(node.left, states, count, stride, parts, values);
    compute(node.right, states, count, stride, parts, right.data());
    for (std::size_t i = 0; i < count; ++i) values[i] |= right[i] << 32;
  }
  if (node.interned) parts.replace_by_ids(values, count);
}

void Tree::fold(const Word* states, std::size_t count, std::size_t stride, Interner& parts, Word* roots) {
  compute(int(nodes_.size()) - 1, states, count, stride, parts, roots);
}

void Tree::expand(int id, Word* values, std::size_t count, const PackedLog& parts, Word* states, std::size_t stride) {
  const Node node = nodes_[id];
  if (node.interned) {
    for (std::size_t i = 0; i < count; ++i) values[i] = parts[values[i]];
  }
  if (node.word >= 0) {
    for (std::size_t i = 0; i < count; ++i) {
      Word& word = states[i * stride + node.word];
      word = node.shift == 0 ? values[i] : word | values[i] << node.shift;
    }
    return;
  }
  Values right;
  for (std::size_t i = 0; i < count; ++i) {
    right[i] = values[i] >> 32;
    values[i] = std::uint32_t(values[i]);
  }
  expand(node.left, values, count, parts, states, stride);
  expand(node.right, right.data(), count, parts, states, stride);
}

void Tree::unfold(const Word* roots, std::size_t count, const PackedLog& parts, Word* states, std::size_t stride) {
  Values values;
  std::copy_n(roots, count, values.data());
  expand(int(nodes_.size()) - 1, values.data(), count, parts, states, stride);
}

}  // namespace gyre::store
