#include "plan.hpp"

#include <algorithm>
#include <bit>
#include <stdexcept>

namespace gyre::cluster {
namespace {

constexpr std::size_t kWordBytes = sizeof(std::uint64_t);
// Below this, a second hop costs less than the messages that it saves.
constexpr std::size_t kSmallBatchBytes = 8 << 10;
constexpr int kFewestRanksInGrid = 16;
constexpr std::size_t kSmallestWindow = 2;
constexpr std::size_t kLargestWindow = 256;
// Posted receives, control messages, and the batch that the caller is reading.
constexpr std::size_t kSpareBuffers = 16;

// For each neighbour: a batch that fills, a window in each direction, one in the backlog, and one more because all
// batches can fill up at the same moment.
std::size_t buffers_for(std::size_t neighbours, std::size_t window) {
  return neighbours * (3 + 2 * window) + kSpareBuffers;
}

std::size_t neighbours_in(const Plan& plan) { return plan.rows() + plan.columns() - 1; }

int square_grid_bits(int ranks) { return static_cast<int>(std::bit_width(static_cast<unsigned>(ranks - 1)) + 1) / 2; }

bool wants_grid(const Exchange::Options& options, int ranks) {
  if (options.route != Exchange::Route::Automatic) return options.route == Exchange::Route::Grid && ranks > 2;
  const std::size_t wanted = std::max(kSmallBatchBytes, (options.record_words + kHeaderWords) * kWordBytes);
  return ranks >= kFewestRanksInGrid && options.buffer_bytes / buffers_for(ranks, kSmallestWindow) < wanted;
}

}  // namespace

Plan::Plan(const Exchange::Options& options, int ranks, std::size_t best_message_bytes)
    : ranks(ranks), record_words(options.record_words) {
  if (record_words == 0) throw std::invalid_argument("a record needs at least one word");
  if (wants_grid(options, ranks)) column_bits = square_grid_bits(ranks);
  const std::size_t neighbours = neighbours_in(*this);
  const std::size_t record_bytes = record_words * kWordBytes + (direct() ? 0 : sizeof(Row));

  const std::size_t share =
      std::min(options.buffer_bytes / buffers_for(neighbours, kSmallestWindow), best_message_bytes) / kWordBytes;
  const std::size_t room = (std::max(share, kHeaderWords) - kHeaderWords) * kWordBytes;
  batch_records = std::max<std::size_t>(1, room / record_bytes);
  if (options.batch_records != 0) batch_records = std::min(batch_records, options.batch_records);
  buffer_words = kHeaderWords + std::max(kCensusWords, (batch_records * record_bytes + kWordBytes - 1) / kWordBytes);

  // What is left of the budget widens the windows, which lets a rank work on while a neighbour is held up.
  const std::size_t affordable = options.buffer_bytes / (buffer_words * kWordBytes);
  window = kSmallestWindow;
  while (window < kLargestWindow && buffers_for(neighbours, window + 1) <= affordable) ++window;
  buffers = buffers_for(neighbours, window);
  backlog_limit = neighbours;

  std::uint64_t mixed = 0;
  for (const std::size_t figure : {record_words, batch_records, std::size_t{window}, neighbours}) {
    mixed = (mixed + figure) * 0x9E3779B97F4A7C15;
  }
  signature = static_cast<std::uint16_t>(mixed >> 48);
}

int Plan::relay(int sender, int column) const {
  const int beside = rank_at(row_of(sender), column);
  // Each rank of a short last row borrows the missing columns from a different full row.
  return beside < ranks ? beside : rank_at(column_of(sender) % (rows() - 1), column);
}

std::size_t suggested_buffer_bytes(std::size_t memory_bytes, int ranks) {
  constexpr std::size_t kLeast = 64 << 10;
  constexpr std::size_t kAmple = 4 << 20;
  constexpr std::size_t kMost = 32 << 20;
  if (ranks <= 1) return kLeast;
  const std::size_t best = buffers_for(ranks, kSmallestWindow) * kBestNetworkMessageBytes;
  return std::max(kLeast, std::min(std::clamp(best, kAmple, kMost), memory_bytes / 32));
}

}  // namespace gyre::cluster
