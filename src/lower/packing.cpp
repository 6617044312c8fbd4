#include "packing.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "gyre/lower/lower.hpp"
#include "gyre/support/errors.hpp"

namespace gyre::lower {
namespace {

constexpr int kWordBits = 64;
/// An array up to this size stays in one word, where indexing it is a shift.
constexpr int kUnsplitBits = 24;
constexpr std::size_t kMostBalancedWords = 16;

std::vector<int> pack_to(const std::vector<Storage*>& storages, int limit) {
  std::vector<int> used{0};
  for (Storage* storage : storages) {
    const std::int64_t total = std::int64_t{storage->count} * storage->bits;
    if (total == 0) continue;
    const bool whole = storage->count == 1 || total <= kUnsplitBits;
    if (whole && used.back() > 0 && used.back() + total > limit) used.push_back(0);
    storage->word = int(used.size()) - 1;
    if (whole || used.back() + total <= limit) {
      storage->shift = used.back();
      storage->skip = 0;
      storage->per_word = storage->count;
      used.back() += int(total);
    } else {
      storage->shift = 0;
      storage->per_word = std::max(1, limit / storage->bits);
      storage->skip = std::min((used.back() + storage->bits - 1) / storage->bits, storage->per_word);
      if (storage->skip < storage->per_word) used.back() = storage->per_word * storage->bits;
      const auto [last_word, last_shift] = storage->position(storage->count - 1);
      if (last_word < kMaxStateWords) {
        used.resize(last_word + 1, storage->per_word * storage->bits);
        used.back() = last_shift + storage->bits;
      } else {
        used.resize(kMaxStateWords + 1);
      }
    }
    if (used.size() > kMaxStateWords) {
      throw InputError(fmt::format("error: a state of this model is larger than the limit of {} bytes",
                                   kMaxStateWords * sizeof(Word)));
    }
  }
  return used;
}

}  // namespace

std::vector<int> pack(const std::vector<Storage*>& storages) {
  // The store interns words, and does best when no word holds most of the state's variety.
  const std::size_t words = pack_to(storages, kWordBits).size();
  int limit = kWordBits;
  if (words > 1 && words <= kMostBalancedWords) {
    while (limit > kWordBits / 2 && pack_to(storages, limit - 1).size() <= words) --limit;
  }
  return pack_to(storages, limit);
}

}  // namespace gyre::lower
