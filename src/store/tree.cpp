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

Tree::Tree(const std::vector<int>& word_bits)
    : words_(word_bits.size()),
      batch_(std::clamp(kBatchWords / words_, kSmallestBatch, Interner::kBatch)),
      changes_before_(words_ + 1) {
  std::vector<Node> leaves;
  const auto add_leaf = [&](int word, int shift, int bits) {
    leaves.push_back({word, 1, shift, bits, bits > kLongestPlainCode});
  };
  for (int word = 0; word < std::ssize(word_bits); ++word) {
    const int bits = std::max(word_bits[word], 2);
    const int first_part = words_ == 1 ? bits / 2 : bits;
    add_leaf(word, 0, first_part);
    if (first_part < bits) add_leaf(word, first_part, bits - first_part);
  }
  build(leaves, 0, int(leaves.size()));
  nodes_.back().interned = false;
  folded_.codes.resize(nodes_.size());
  unfolded_.codes.resize(nodes_.size());
}

int Tree::build(const std::vector<Node>& leaves, int first, int last) {
  Node node = leaves[first];
  if (last - first > 1) {
    const int middle = first + (last - first + 1) / 2;
    const int left = build(leaves, first, middle);
    node = {.first_word = node.first_word,
            .words = leaves[last - 1].first_word + 1 - node.first_word,
            .interned = true,
            .left = left,
            .right = build(leaves, middle, last)};
  }
  nodes_.push_back(node);
  return int(nodes_.size()) - 1;
}

void Tree::remember(Memory& memory, const Word* state) const {
  if (words_ < kNarrowestRemembered) return;
  memory.state.assign(state, state + words_);
  memory.valid = true;
}

void Tree::count_changes(const Batch<const Word*>& batch) {
  const std::size_t words = words_;
  Word* const changes = changes_before_.data() + 1;
  const Word* const before = folded_.state.data();
  std::fill_n(changes, words_, 0);
  for (std::size_t i = 0; i < batch.count; ++i) {
    const Word* const state = batch.states + i * batch.stride;
    for (std::size_t word = 0; word < words; ++word) changes[word] |= state[word] ^ before[word];
  }
  for (std::size_t word = 0; word < words_; ++word)
    changes_before_[word + 1] = changes_before_[word] + (changes[word] != 0 ? 1 : 0);
}

void Tree::compute(int id, const Batch<const Word*>& batch, Interner& parts, Word* values) {
  const Node node = nodes_[id];
  const auto [states, count, stride, remembers] = batch;
  if (remembers && changes_before_[node.first_word] == changes_before_[node.first_word + node.words]) {
    std::fill_n(values, count, folded_.codes[id]);
    return;
  }
  if (node.bits > 0) {
    const Word mask = ~Word{0} >> (64 - node.bits);
    for (std::size_t i = 0; i < count; ++i) values[i] = states[i * stride + node.first_word] >> node.shift & mask;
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
      Word& word = states[i * stride + node.first_word];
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
