#pragma once

#include <array>
#include <vector>

#include "packed_log.hpp"

namespace gyre::store {

/// Numbers distinct words in the order in which it first sees them.
///
/// The words live in a log, and a hash table of their numbers finds them. The table is made of pages, each for a range
/// of hashes. A full page splits in two, so growth never needs more than one new page, or longer than one takes to
/// sort. Splits are uneven, so that pages fill at different times and the memory for each word stays level.
class Interner {
 public:
  /// The most words in one call.
  static constexpr std::size_t kBatch = 256;

  explicit Interner(Budget& budget);

  /// Throws OutOfMemory before it changes anything.
  void intern(const Word* words, std::size_t count, std::uint32_t* ids);

  const PackedLog& log() const { return log_; }

 private:
  static constexpr std::uint32_t kSlots = 12;

  /// One cache line. A full bucket overflows into the next.
  struct alignas(64) Bucket {
    std::array<std::uint8_t, kSlots> tags;
    std::uint32_t size;
    std::array<std::uint32_t, kSlots> ids;

    /// A bit for each used slot with this tag.
    std::uint32_t matching(std::uint8_t tag) const;
  };

  struct Page {
    Bucket* buckets = nullptr;
    std::uint32_t size = 0;
    std::uint32_t limit = 0;  ///< The size at which to try to grow.
  };

  std::uint32_t page_of(std::uint64_t hash) const { return directory_[hash >> directory_shift_]; }
  Bucket* home(const Page& page, std::uint64_t hash) const { return page.buckets + (hash >> 8 & bucket_mask_); }
  Bucket* after(const Page& page, const Bucket* bucket) const {
    return page.buckets + ((bucket - page.buckets + 1) & bucket_mask_);
  }
  std::uint32_t slots_at(double load) const { return std::uint32_t((bucket_mask_ + 1) * kSlots * load); }
  std::uint32_t find_or_add(Word word, std::uint64_t hash, std::uint32_t page_id, Bucket* bucket);
  void grow(std::uint32_t page_id);
  void split_range(std::uint32_t page_id, std::uint32_t new_page_id);
  void reinsert(const std::vector<std::uint32_t>& ids);

  Budget& budget_;
  PackedLog log_;
  std::vector<Pages> memory_;
  std::vector<Page> pages_;
  std::vector<std::uint32_t> directory_;  ///< The page for each value of a hash's high bits.
  std::vector<std::uint32_t> crowded_;
  std::vector<std::uint32_t> moving_;
  int directory_shift_;
  std::size_t bucket_mask_;
};

}  // namespace gyre::store
