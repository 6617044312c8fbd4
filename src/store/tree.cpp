#include "tree.hpp"

#include <algorithm>

namespace gyre::store {
namespace {

using Values = std::array<Word, Interner::kBatch>;

/// A batch is read column by column, so it should fit in the cache.
constexpr std::size_t kBatchWords = 16 << 10;
constexpr std::size_t kSmallestBatch = 8;

}  // namespace

Tree::Tree(const std::vector<int>& word_bits)
    : batch_(std::clamp(kBatchWords / word_bits.size(), kSmallestBatch, Interner::kBatch)) {
  build(word_bits, 0, int(word_bits.size()));
  nodes_.back().interned = false;
}

int Tree::build(const std::vector<int>& word_bits, int first, int last) {
  Node node{.word = first, .interned = word_bits[first] > 32};
  if (last - first > 1) {
    const int middle = first + (last - first + 1) / 2;
    const int left = build(word_bits, first, middle);
    node = {.interned = true, .left = left, .right = build(word_bits, middle, last)};
  }
  nodes_.push_back(node);
  return int(nodes_.size()) - 1;
}

void Tree::compute(int id, const Word* states, std::size_t count, std::size_t stride, Interner& parts, Word* values) {
  const Node& node = nodes_[id];
  if (node.word >= 0) {
    for (std::size_t i = 0; i < count; ++i) values[i] = states[i * stride + node.word];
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
  const Node& node = nodes_[id];
  if (node.interned) {
    for (std::size_t i = 0; i < count; ++i) values[i] = parts[values[i]];
  }
  if (node.word >= 0) {
    for (std::size_t i = 0; i < count; ++i) states[i * stride + node.word] = values[i];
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
