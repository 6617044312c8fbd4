#pragma once

#include <cstddef>
#include <cstdint>

#include "gyre/cluster/exchange.hpp"
#include "gyre/cluster/transport.hpp"

namespace gyre::cluster {

constexpr std::size_t kHeaderWords = 2;
constexpr std::size_t kCensusWords = 7;

/// The row of a record's owner, as it travels with the record on the first of two hops.
using Row = std::uint16_t;

/// How an exchange divides its budget and routes its records. Every rank computes the same plan.
///
/// Ranks form a grid of 2^column_bits columns, whose last row may be short. A record goes along its sender's row to its
/// owner's column, and then along that column. Direct routing is the grid of one column.
struct Plan {
  Plan(const Exchange::Options& options, int ranks, std::size_t best_message_bytes = kBestNetworkMessageBytes);

  bool direct() const { return column_bits == 0; }
  int columns() const { return 1 << column_bits; }
  int rows() const { return (ranks + columns() - 1) >> column_bits; }
  int row_of(int rank) const { return rank >> column_bits; }
  int column_of(int rank) const { return rank & (columns() - 1); }
  int rank_at(int row, int column) const { return (row << column_bits) + column; }
  /// The rank through which `sender` reaches another column.
  int relay(int sender, int column) const;

  int ranks;
  int column_bits = 0;
  std::size_t record_words;
  std::size_t batch_records;
  std::size_t buffer_words;
  std::size_t buffers;        ///< How many the budget pays for.
  std::uint32_t window;       ///< Batches that one rank may have sent to another and not yet had credited.
  std::size_t backlog_limit;  ///< Batches that may wait for credit before a rank is congested.
  std::uint16_t signature;    ///< Tells ranks that were given different options apart.
};

}  // namespace gyre::cluster
