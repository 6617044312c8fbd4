#include "tree.hpp"

#include <algorithm>
#include <utility>

namespace gyre::store {
namespace {

using Values = std::array<Word, Interner::kBatch>;

/// A batch is read column by column, so it should fit in the cache.
constexpr std::size_t kBatchWords = 16 << 10;
constexpr std::size_t kSmallestBatch = 8;
/// Longer codes would make roots too sparse for the narrow slots of a WordSet.
constexpr int kLongestPlainCode = 20;
constexpr std::size_t kNarrowestRemembered = 12;

}  // namespace

Tree::Tree(const Shape& shape)
    : words_(shape.words()),
      batch_(std::clamp(kBatchWords / words_, kSmallestBatch, Interner::kBatch)),
      changes_(words_),
      changes_before_(words_ + 1) {
  std::vector<std::uint64_t> weight_before{0};
  const auto add_leaf = [&](const Leaf& leaf, int shift, int bits) {
    const int id = int(nodes_.size());
    nodes_.push_back({.word = leaf.word,
                      .shift = shift,
                      .bits = bits,
                      .interned = bits > kLongestPlainCode,
                      .first_leaf = id,
                      .last_leaf = id + 1});
    weight_before.push_back(weight_before.back() + leaf.weight);
  };
  for (int place = 0; place < int(words_); ++place) {
    const Leaf leaf = shape.leaves.empty() ? Leaf{place} : shape.leaves[place];
    const int bits = std::max(shape.word_bits[leaf.word], 2);
    const int first_part = words_ == 1 ? bits / 2 : bits;
    add_leaf(leaf, 0, first_part);
    if (first_part < bits) add_leaf(leaf, first_part, bits - first_part);
  }
  build(weight_before, 0, int(nodes_.size()));
  nodes_.back().interned = false;
  folded_.codes.resize(nodes_.size());
  unfolded_.codes.resize(nodes_.size());
}

int Tree::build(const std::vector<std::uint64_t>& weight_before, int first, int last) {
  if (last - first == 1) return first;
  const std::uint64_t twice_the_middle = weight_before[first] + weight_before[last];
  int middle = first + 1;
  while (middle + 1 < last && weight_before[middle] + weight_before[middle + 1] <= twice_the_middle) ++middle;
  const int left = build(weight_before, first, middle);
  const int right = build(weight_before, middle, last);
  nodes_.push_back({.interned = true, .left = left, .right = right, .first_leaf = first, .last_leaf = last});
  return int(nodes_.size()) - 1;
}

void Tree::remember(Memory& memory, const Word* state) const {
  if (words_ < kNarrowestRemembered) return;
  memory.state.assign(state, state + words_);
  memory.valid = true;
}

void Tree::count_changes(const Batch<const Word*>& batch) {
  const std::size_t words = words_;
  Word* const changes = changes_.data();
  const Word* const before = folded_.state.data();
  std::fill_n(changes, words_, 0);
  for (std::size_t i = 0; i < batch.count; ++i) {
    const Word* const state = batch.states + i * batch.stride;
    for (std::size_t word = 0; word < words; ++word) changes[word] |= state[word] ^ before[word];
  }
  for (std::size_t leaf = 0; leaf < words; ++leaf)
    changes_before_[leaf + 1] = changes_before_[leaf] + (changes[nodes_[leaf].word] != 0 ? 1 : 0);
}

void Tree::compute(int id, const Batch<const Word*>& batch, Interner& parts, Word* values) {
  const Node node = nodes_[id];
  const auto [states, count, stride, remembers] = batch;
  if (remembers && changes_before_[node.first_leaf] == changes_before_[node.last_leaf]) {
    std::fill_n(values, count, folded_.codes[id]);
    return;
  }
  if (node.bits > 0) {
    const Word mask = ~Word{0} >> (64 - node.bits);
    for (std::size_t i = 0; i < count; ++i) values[i] = states[i * stride + node.word] >> node.shift & mask;
  } else {
    Values right;
    compute(node.left, batch, parts, values);
    compute(node.right, batch, parts, right.data());
    for (std::size_t i = 0; i < count; ++i) values[i] |= right[i] << 32;
  }
  if (node.interned) parts.replace_by_ids(values, count);
  folded_.codes[id] = values[count - 1];
}

void Tree::fold(const Word* states, std::size_t count, std::size_t stride, Interner& parts, Word* roots) {
  const Batch<const Word*> batch{states, count, stride, std::exchange(folded_.valid, false)};
  if (batch.remembers) count_changes(batch);
  compute(int(nodes_.size()) - 1, batch, parts, roots);
  remember(folded_, states + (count - 1) * stride);
}

void Tree::expand(int id, Word* values, const PackedLog& parts, const Batch<Word*>& batch) {
  const Node node = nodes_[id];
  const auto [states, count, stride, remembers] = batch;
  const Word code_before = std::exchange(unfolded_.codes[id], values[count - 1]);
  if (remembers && std::size_t(std::count(values, values + count, code_before)) == count) return;
  if (node.interned) {
    for (std::size_t i = 0; i < count; ++i) values[i] = parts[values[i]];
  }
  if (node.bits > 0) {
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
  expand(node.left, values, parts, batch);
  expand(node.right, right.data(), parts, batch);
}

void Tree::unfold(const Word* roots, std::size_t count, const PackedLog& parts, Word* states, std::size_t stride) {
  for (std::size_t i = 0; unfolded_.valid && i < count; ++i) std::ranges::copy(unfolded_.state, states + i * stride);
  Values values;
  std::copy_n(roots, count, values.data());
  expand(int(nodes_.size()) - 1, values.data(), parts, {states, count, stride, unfolded_.valid});
  remember(unfolded_, states + (count - 1) * stride);
}

}  // namespace gyre::store
