#include "router.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <utility>

#include "gyre/support/hash.hpp"
#include "gyre/support/sift.hpp"

namespace gyre::search {
namespace {

/// The memory of recent states stays in the cache. It starts small, since a short search would only pay for it.
constexpr std::size_t kFirstRecentWords = 4 << 10;
constexpr std::size_t kRecentWords = 128 << 10;
constexpr std::uint64_t kRecordsBeforeGrowing = 200'000;
constexpr std::size_t kBatchWords = 32 << 10;

}  // namespace

Router::Router(std::size_t state_words, std::size_t record_words, int rank, int ranks, bool drops_repeats,
               const store::Budget& budget)
    : budget_(budget),
      state_words_(state_words),
      record_words_(record_words),
      rank_(rank),
      ranks_(ranks),
      batch_(std::clamp<std::size_t>(kBatchWords / record_words, 1, kBatch)),
      own_((batch_ + 1) * record_words),
      foreign_(own_.size()),
      owners_(batch_ + 1) {
  if (drops_repeats) make_room_for_recent(kFirstRecentWords);
}

void Router::make_room_for_recent(std::size_t words) {
  const std::size_t slots = std::bit_floor(std::max<std::size_t>(words / state_words_, 2));
  recent_.assign(slots * state_words_, 0);
  recent_mask_ = slots - 1;
  // Zeros are a state too: fill their slot with a state that belongs elsewhere, and so is never looked for there.
  const auto slot_of = [&](const Word* state) {
    return &recent_[(hash_words(state, state_words_) & recent_mask_) * state_words_];
  };
  Word* const zeros = slot_of(recent_.data());
  while (slot_of(zeros) == zeros) ++*zeros;
}

template <std::size_t kWords, bool kAlone>
Router::Sorted Router::sort_as(const Word* records, std::size_t count) {
  const std::size_t words = kWords != 0 ? kWords : state_words_;
  const std::size_t width = kWords != 0 ? kWords : record_words_;
  const std::size_t mask = recent_mask_;
  Word* const recent = recent_.data();
  std::array<std::uint64_t, kBatch> hashes;
  for (std::size_t i = 0; i < count; ++i) {
    hashes[i] = hash_words(records + i * width, words);
    __builtin_prefetch(recent + (hashes[i] & mask) * words);
  }

  const auto is_news = [&](std::size_t i) {
    if (mask == 0) return true;
    Word* const slot = recent + (hashes[i] & mask) * words;
    Word difference = 0;
#pragma GCC unroll 4
    for (std::size_t k = 0; k < words; ++k)
      difference |= std::exchange(slot[k], records[i * width + k]) ^ records[i * width + k];
    return difference != 0;
  };
  Word* own = own_.data();
  Word* foreign = foreign_.data();
  const auto append = [&](Word*& end, std::size_t i) {
    std::memcpy(end, records + i * width, width * sizeof(Word));
    end += width;
  };
  std::uint32_t* owners = owners_.data();
  if constexpr (kAlone) {
    sift(count, is_news, [&](std::size_t i) { append(own, i); });
  } else {
    const std::uint32_t rank = rank_;
    const std::uint32_t ranks = ranks_;
    std::array<bool, kBatch> stays;
    const auto leaves = [&](std::size_t i) {
      const bool news = is_news(i);
      stays[i] = news & (owner_of(hashes[i], ranks) == rank);
      return news ^ stays[i];
    };
    sift(count, leaves, [&](std::size_t i) {
      append(foreign, i);
      *owners++ = owner_of(hashes[i], ranks);
    });
    sift(
        count, [&](std::size_t i) { return stays[i]; }, [&](std::size_t i) { append(own, i); });
  }
  return {own_.data(), (own - own_.data()) / width, foreign_.data(), owners_.data(),
          std::size_t(owners - owners_.data())};
}

Router::Sorted Router::sort(const Word* records, std::size_t count) {
  const bool alone = ranks_ == 1;
  if (alone && recent_mask_ == 0) return {records, count};
  if (recent_mask_ != 0 && records_ < kRecordsBeforeGrowing && (records_ += count) >= kRecordsBeforeGrowing &&
      budget_.affords(kRecentWords * sizeof(Word))) {
    make_room_for_recent(kRecentWords);
  }
  switch (state_words_ == record_words_ ? state_words_ : 0) {
    case 1: return alone ? sort_as<1, true>(records, count) : sort_as<1, false>(records, count);
    case 2: return alone ? sort_as<2, true>(records, count) : sort_as<2, false>(records, count);
    case 3: return alone ? sort_as<3, true>(records, count) : sort_as<3, false>(records, count);
    case 4: return alone ? sort_as<4, true>(records, count) : sort_as<4, false>(records, count);
    default: return alone ? sort_as<0, true>(records, count) : sort_as<0, false>(records, count);
  }
}

}  // namespace gyre::search
