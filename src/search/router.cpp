#include "router.hpp"

#include <algorithm>
#include <bit>

#include "gyre/support/hash.hpp"

namespace gyre::search {
namespace {

/// Small enough to stay in the second-level cache.
constexpr std::size_t kRecentWords = 32 << 10;
constexpr std::size_t kBatchWords = 32 << 10;

}  // namespace

Router::Router(std::size_t state_words, std::size_t record_words, int rank, int ranks, bool drops_repeats)
    : state_words_(state_words),
      record_words_(record_words),
      rank_(rank),
      ranks_(ranks),
      batch_(std::clamp<std::size_t>(kBatchWords / record_words, 1, kBatch)),
      own_((batch_ + 1) * record_words),
      foreign_(own_.size()),
      owners_(batch_ + 1) {
  if (!drops_repeats) return;
  const std::size_t slots = std::bit_floor(std::max<std::size_t>(kRecentWords / state_words, 2));
  recent_.resize(slots * state_words);
  recent_mask_ = slots - 1;
  // Zeros are a state too: fill their slot with a state that belongs elsewhere, and so is never looked for there.
  const auto slot_of = [&](const Word* state) {
    return &recent_[(hash_words(state, state_words) & recent_mask_) * state_words];
  };
  Word* const zeros = slot_of(recent_.data());
  while (slot_of(zeros) == zeros) ++*zeros;
}

// Which way a record goes is a coin toss, so it is written both ways and only one count moves on.
template <std::size_t kWords, bool kAlone>
Router::Sorted Router::sort_as(const Word* records, std::size_t count) {
  const std::size_t words = kWords != 0 ? kWords : state_words_;
  const std::size_t width = kWords != 0 ? kWords : record_words_;
  const std::size_t mask = recent_mask_;
  const std::uint32_t rank = rank_;
  const std::uint32_t ranks = ranks_;
  Word* __restrict const recent = recent_.data();
  Word* __restrict const own = own_.data();
  Word* __restrict const foreign = foreign_.data();
  std::uint32_t* __restrict const owners = owners_.data();
  std::size_t own_count = 0;
  std::size_t foreign_count = 0;
  for (const Word* record = records; record != records + count * width; record += width) {
    const std::uint64_t hash = hash_words(record, words);
    Word difference = mask == 0 ? 1 : 0;
    if (mask != 0) {
      Word* const slot = recent + (hash & mask) * words;
#pragma GCC unroll 8
      for (std::size_t i = 0; i < words; ++i) {
        difference |= slot[i] ^ record[i];
        slot[i] = record[i];
      }
    }
    const std::uint32_t owner = kAlone ? rank : owner_of(hash, ranks);
#pragma GCC unroll 8
    for (std::size_t i = 0; i < width; ++i) {
      own[own_count * width + i] = record[i];
      if (!kAlone) foreign[foreign_count * width + i] = record[i];
    }
    if (!kAlone) owners[foreign_count] = owner;
    own_count += std::size_t(difference != 0) & std::size_t(owner == rank);
    foreign_count += std::size_t(difference != 0) & std::size_t(owner != rank);
  }
  return {own, own_count, foreign, owners, foreign_count};
}

Router::Sorted Router::sort(const Word* records, std::size_t count) {
  const bool alone = ranks_ == 1;
  if (alone && recent_mask_ == 0) return {records, count};
  switch (state_words_ == record_words_ ? state_words_ : 0) {
    case 1: return alone ? sort_as<1, true>(records, count) : sort_as<1, false>(records, count);
    case 2: return alone ? sort_as<2, true>(records, count) : sort_as<2, false>(records, count);
    case 3: return alone ? sort_as<3, true>(records, count) : sort_as<3, false>(records, count);
    case 4: return alone ? sort_as<4, true>(records, count) : sort_as<4, false>(records, count);
    default: return alone ? sort_as<0, true>(records, count) : sort_as<0, false>(records, count);
  }
}

}  // namespace gyre::search
