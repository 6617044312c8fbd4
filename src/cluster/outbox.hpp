#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "gyre/cluster/exchange.hpp"
#include "link.hpp"
#include "plan.hpp"
#include "ring.hpp"

namespace gyre::cluster {

/// Sorts records into one batch for each neighbour, and sends a batch when it is full and its receiver has given
/// credit.
class Outbox {
 public:
  /// Relayed records that this rank owns go to `inbox`.
  Outbox(const Plan& plan, Link& link, Ring<Message>& inbox, Traffic& traffic);

  void begin(std::uint32_t phase) { phase_ = phase; }
  void add(const std::uint64_t* records, const std::uint32_t* owners, std::size_t count);
  /// Passes on the records of a Relay batch.
  void forward(const Message& batch);
  /// Sends the partial batches. One that lacks credit goes on filling, and leaves when the credit comes.
  void flush();
  void credit(int neighbour, std::uint32_t batches);

  bool congested() const { return backlog_ >= plan_.backlog_limit; }
  /// Forwarding waits only for second hops, which wait for nothing but their owners. So no cycle of waits can form.
  bool can_forward() const { return column_backlog_ < static_cast<std::size_t>(rows_); }

 private:
  /// The part of a lane that each record touches.
  struct Cursor {
    std::uint64_t* next = nullptr;
    std::uint64_t* end = nullptr;
    Row* next_row = nullptr;
  };

  /// The way to one neighbour. The lanes to this rank's column come first, by row; then those to the other columns.
  struct Lane {
    int neighbour = -1;
    std::uint32_t credit = 0;
    bool flush_wanted = false;
    Buffer filling;
    Ring<Message> backlog;
  };

  template <std::size_t Words>
  void add_direct(const std::uint64_t* records, const std::uint32_t* owners, std::size_t count);
  void add_to_lane(int lane, const std::uint64_t* record, Row row);
  int lane_to(int rank) const;
  bool has_records(int lane) const;
  void start_batch(int lane);
  void close_batch(int lane);
  void transmit(Lane& lane, Message batch);

  const Plan& plan_;
  Link& link_;
  Ring<Message>& inbox_;
  Traffic& traffic_;
  int rows_;
  int column_;
  std::vector<Cursor> cursors_;
  std::vector<Lane> lanes_;
  std::size_t backlog_ = 0;
  std::size_t column_backlog_ = 0;
  std::uint32_t phase_ = 0;
};

}  // namespace gyre::cluster
