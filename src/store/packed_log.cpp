#include "packed_log.hpp"

#include <algorithm>

namespace gyre::store {
namespace {

constexpr std::size_t kSmallChunk = 256 << 10;
constexpr std::size_t kSmallChunks = 4;
constexpr std::size_t kWordsSavedAtOnce = 1 << 15;

}  // namespace

PackedLog::PackedLog(Budget& budget)
    : budget_(budget), open_(kSegmentSize), segments_{{reinterpret_cast<const char*>(open_.data()), {}}} {}

void PackedLog::add_chunk() {
  const bool huge = chunks_.size() >= kSmallChunks && budget_.affords(Pages::kHuge);
  free_ = chunks_.emplace_back(Pages(budget_, huge ? Pages::kHuge : kSmallChunk)).size();
}

void PackedLog::seal() {
  const Narrow narrow = Narrow::fitting(open_);
  char* const bytes = chunks_.back().as<char>() + chunks_.back().size() - free_;
  narrow.write(open_, bytes);
  free_ -= kSegmentSize * narrow.stride;
  segments_.insert(segments_.end() - 1, {bytes, narrow});
}

void PackedLog::save(ShardWriter& shard, Column column) const {
  std::vector<Word> words;
  for (std::uint64_t next = shard.written(column); next < size_;) {
    words.resize(std::min<std::uint64_t>(size_ - next, kWordsSavedAtOnce));
    for (Word& word : words) word = (*this)[next++];
    shard.append(column, words);
  }
}

}  // namespace gyre::store
