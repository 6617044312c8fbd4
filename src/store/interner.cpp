#include "interner.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#include "gyre/support/hash.hpp"
#include "gyre/support/sift.hpp"

namespace gyre::store {
namespace {

constexpr std::size_t kFirstBuckets = 256;
constexpr double kGrowthLoad = 0.86;
/// When memory runs short, pages fill further. Even the first page then has room for one more batch.
constexpr double kTightLoad = 0.91;
/// A smaller log is in the cache anyway.
constexpr std::size_t kCachedWords = 128 << 10;
constexpr std::size_t kPrefetchDistance = 24;

// Other constants than those of hash_words(), which has already chosen the rank.
std::uint64_t hash_of(Word word) { return fold_multiply(word ^ 0xa0761d6478bd642f, 0xe7037ed1a0b428db); }

}  // namespace

inline std::uint32_t Interner::Bucket::matching(std::uint8_t tag) const {
#ifdef __SSE2__
  const __m128i all = _mm_load_si128(reinterpret_cast<const __m128i*>(this));
  const std::uint32_t equal = _mm_movemask_epi8(_mm_cmpeq_epi8(all, _mm_set1_epi8(char(tag))));
#else
  std::uint32_t equal = 0;
  for (std::uint32_t slot = 0; slot < kSlots; ++slot) equal |= std::uint32_t(tags[slot] == tag) << slot;
#endif
  return equal & ((1U << size) - 1);
}

Interner::Interner(Budget& budget) : budget_(budget), log_(budget), bucket_mask_(kFirstBuckets - 1) {
  memory_.emplace_back(budget, kFirstBuckets * sizeof(Bucket));
  pages_.push_back({memory_.back().as<Bucket>(), 0, slots_at(kGrowthLoad)});
}

inline std::uint32_t Interner::find_or_add(Word word, std::uint64_t hash, std::uint32_t page_id, Bucket* bucket) {
  Page& page = pages_[page_id];
  for (;; bucket = after(page, bucket)) {
    for (std::uint32_t slots = bucket->matching(std::uint8_t(hash)); slots != 0; slots &= slots - 1) {
      const std::uint32_t id = bucket->ids[std::countr_zero(slots)];
      if (log_[id] == word) return id;
    }
    if (bucket->size < kSlots) break;
  }
  const auto id = std::uint32_t(log_.size());
  const std::uint32_t slot = bucket->size++;
  bucket->ids[slot] = id;
  bucket->tags[slot] = std::uint8_t(hash);
  log_.push(word);
  if (++page.size == page.limit) crowded_.push_back(page_id);
  return id;
}

void Interner::intern(const Word* words, std::size_t count, std::uint32_t* ids) {
  for (; !crowded_.empty(); crowded_.pop_back()) grow(crowded_.back());
  if (log_.size() + count > std::numeric_limits<std::uint32_t>::max()) throw OutOfMemory();
  log_.reserve(count);

  // Three passes, so that all of a batch's cache misses overlap: first on the buckets, then on the log.
  std::array<std::uint64_t, kBatch> hashes;
  std::array<Bucket*, kBatch> homes;
  for (std::size_t i = 0; i < count; ++i) {
    hashes[i] = hash_of(words[i]);
    homes[i] = home(pages_[page_of(hashes[i])], hashes[i]);
    __builtin_prefetch(homes[i]);
  }
  const auto guess = [&](std::size_t i) {
    const std::uint32_t slots = homes[i]->matching(std::uint8_t(hashes[i]));
    return ids[i] = homes[i]->ids[std::countr_zero(slots | 1U << (kSlots - 1))] & -std::uint32_t(slots != 0);
  };
  const auto settle = [&](std::size_t i) { ids[i] = find_or_add(words[i], hashes[i], page_of(hashes[i]), homes[i]); };
  if (log_.size() == 0) {
    for (std::size_t i = 0; i < count; ++i) settle(i);
  } else if (log_.size() < kCachedWords) {
    sift(
        count, [&](std::size_t i) { return log_[guess(i)] != words[i]; }, settle);
  } else {
    for (std::size_t i = 0; i < count; ++i) log_.prefetch(guess(i));
    sift(
        count, [&](std::size_t i) { return log_[ids[i]] != words[i]; }, settle);
  }
}

void Interner::replace_by_ids(Word* words, std::size_t count) {
  std::array<Word, kBatch + 1> changes;
  std::array<std::uint16_t, kBatch> latest_change;
  std::array<std::uint32_t, kBatch> ids;
  std::size_t changed = 0;
  Word previous = changes[0] = ~words[0];
  for (std::size_t i = 0; i < count; ++i) {
    changes[changed] = words[i];
    changed += words[i] != previous ? 1 : 0;
    latest_change[i] = std::uint16_t(changed - 1);
    previous = words[i];
  }
  intern(changes.data(), changed, ids.data());
  for (std::size_t i = 0; i < count; ++i) words[i] = ids[latest_change[i]];
}

void Interner::grow(std::uint32_t page_id) {
  const std::size_t page_bytes = (bucket_mask_ + 1) * sizeof(Bucket);
  const std::size_t new_bytes = std::min(2 * page_bytes, Pages::kHuge);
  if (pages_[page_id].size < slots_at(kTightLoad) && !budget_.affords(new_bytes)) {
    pages_[page_id].limit = slots_at(kTightLoad);
    budget_.exhaust();
    return;
  }
  if (moving_.capacity() < pages_[page_id].size + kSlots + kPrefetchDistance) {
    budget_.admit((slots_at(1) - moving_.capacity()) * sizeof(std::uint32_t));
    moving_ = {};
    moving_.reserve(slots_at(1) + kSlots + kPrefetchDistance);
  }
  Pages fresh(budget_, new_bytes);

  Bucket* const buckets = pages_[page_id].buckets;
  moving_.resize(pages_[page_id].size + kSlots + kPrefetchDistance);
  std::uint32_t* end = moving_.data();
  for (Bucket& bucket : std::span(buckets, bucket_mask_ + 1)) {
    std::ranges::copy(bucket.ids, end);
    end += std::exchange(bucket.size, 0);
  }
  moving_.resize(end - moving_.data());
  if (new_bytes > page_bytes) {
    bucket_mask_ = 2 * bucket_mask_ + 1;
    pages_[page_id] = {fresh.as<Bucket>(), 0, slots_at(kGrowthLoad)};
    memory_[page_id] = std::move(fresh);
  } else {
    directory_.split(page_id);
    pages_[page_id] = {buckets, 0, slots_at(kGrowthLoad)};
    pages_.push_back({fresh.as<Bucket>(), 0, slots_at(kGrowthLoad)});
    memory_.push_back(std::move(fresh));
  }
  reinsert(moving_);
}

void Interner::reinsert(const std::vector<std::uint32_t>& ids) {
  for (std::size_t i = 0; i < ids.size(); ++i) {
    log_.prefetch(ids[std::min(i + kPrefetchDistance, ids.size() - 1)]);
    const std::uint64_t hash = hash_of(log_[ids[i]]);
    Page& page = pages_[page_of(hash)];
    Bucket* bucket = home(page, hash);
    while (bucket->size == kSlots) bucket = after(page, bucket);
    const std::uint32_t slot = bucket->size++;
    bucket->ids[slot] = ids[i];
    bucket->tags[slot] = std::uint8_t(hash);
    ++page.size;
  }
}

}  // namespace gyre::store
