#include "outbox.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace gyre::cluster {
namespace {

constexpr int kTrafficGroups = 64;

}  // namespace

Outbox::Outbox(const Plan& plan, Link& link, Ring<Message>& inbox, Traffic& traffic)
    : plan_(plan),
      link_(link),
      inbox_(inbox),
      traffic_(traffic),
      rows_(plan.rows()),
      column_(plan.column_of(link.rank())),
      cursors_(rows_ + plan.columns()),
      lanes_(cursors_.size()) {
  traffic_.bytes_to.resize(std::min(plan.ranks, kTrafficGroups));
  const auto open = [&](int lane, int neighbour) {
    if (neighbour >= plan.ranks || (plan.direct() && neighbour == link.rank())) return;
    lanes_[lane].neighbour = neighbour;
    lanes_[lane].credit = plan.window;
    start_batch(lane);
  };
  for (int row = 0; row < rows_; ++row) open(row, plan.rank_at(row, column_));
  for (int column = 0; column < plan.columns(); ++column) {
    if (column != column_) open(rows_ + column, plan.relay(link.rank(), column));
  }
}

// With the width a constant, a copy is a few moves. Words == 0 stands for any width.
template <std::size_t Words>
void Outbox::add_direct(const std::uint64_t* records, const std::uint32_t* owners, std::size_t count) {
  const std::size_t words = Words != 0 ? Words : plan_.record_words;
  Cursor* const cursors = cursors_.data();
  for (std::size_t i = 0; i < count; ++i, records += words) {
    Cursor& cursor = cursors[owners[i]];
    std::uint64_t* const place = cursor.next;
    std::memcpy(place, records, words * sizeof(std::uint64_t));
    cursor.next = place + words;
    if (place + words == cursor.end) [[unlikely]]
      close_batch(static_cast<int>(owners[i]));
  }
}

void Outbox::add(const std::uint64_t* records, const std::uint32_t* owners, std::size_t count) {
  if (plan_.direct()) {
    switch (plan_.record_words) {
      case 1: return add_direct<1>(records, owners, count);
      case 2: return add_direct<2>(records, owners, count);
      case 3: return add_direct<3>(records, owners, count);
      case 4: return add_direct<4>(records, owners, count);
      case 5: return add_direct<5>(records, owners, count);
      case 6: return add_direct<6>(records, owners, count);
      default: return add_direct<0>(records, owners, count);
    }
  }
  for (std::size_t i = 0; i < count; ++i) {
    const int owner = static_cast<int>(owners[i]);
    add_to_lane(lane_to(owner), records + i * plan_.record_words, static_cast<Row>(plan_.row_of(owner)));
  }
}

void Outbox::forward(const Message& batch) {
  const std::uint64_t* records = batch.body();
  const auto* rows = reinterpret_cast<const std::byte*>(records + batch.header.count * plan_.record_words);
  for (std::size_t i = 0; i < batch.header.count; ++i) {
    Row row = 0;
    std::memcpy(&row, rows + i * sizeof row, sizeof row);
    add_to_lane(row, records + i * plan_.record_words, row);
  }
}

// Rows are noted in every lane, which saves a branch; only those of a Relay batch are sent.
void Outbox::add_to_lane(int lane, const std::uint64_t* record, Row row) {
  Cursor& cursor = cursors_[lane];
  cursor.next = std::copy_n(record, plan_.record_words, cursor.next);
  std::memcpy(cursor.next_row++, &row, sizeof row);
  if (cursor.next == cursor.end) [[unlikely]]
    close_batch(lane);
}

int Outbox::lane_to(int rank) const {
  const int column = plan_.column_of(rank);
  return column == column_ ? plan_.row_of(rank) : rows_ + column;
}

bool Outbox::has_records(int lane) const {
  return lanes_[lane].filling && cursors_[lane].next != lanes_[lane].filling.get() + kHeaderWords;
}

void Outbox::start_batch(int lane) {
  lanes_[lane].filling = link_.pool().take();
  std::uint64_t* const first = lanes_[lane].filling.get() + kHeaderWords;
  std::uint64_t* const end = first + plan_.batch_records * plan_.record_words;
  cursors_[lane] = {first, end, reinterpret_cast<Row*>(end)};
}

void Outbox::close_batch(int index) {
  Lane& lane = lanes_[index];
  const Cursor& cursor = cursors_[index];
  const auto count = static_cast<std::uint32_t>((cursor.next - lane.filling.get() - kHeaderWords) / plan_.record_words);
  const bool relayed = index >= rows_;
  if (relayed) std::memmove(cursor.next, cursor.end, count * sizeof(Row));
  Message batch{link_.header(relayed ? Kind::Relay : Kind::Batch, phase_, count), std::move(lane.filling)};
  if (lane.credit > 0) {
    transmit(lane, std::move(batch));
  } else {
    lane.backlog.push(std::move(batch));
    ++backlog_;
    if (!relayed) ++column_backlog_;
  }
  lane.flush_wanted = false;
  start_batch(index);
}

void Outbox::transmit(Lane& lane, Message batch) {
  --lane.credit;
  if (lane.neighbour == link_.rank()) return inbox_.push(std::move(batch));
  const std::size_t row_bytes = batch.header.kind == Kind::Relay ? sizeof(Row) : 0;
  const std::size_t body_bytes = batch.header.count * (plan_.record_words * sizeof(std::uint64_t) + row_bytes);
  link_.send(lane.neighbour, std::move(batch), body_bytes);

  const std::size_t bytes = kHeaderWords * sizeof(std::uint64_t) + body_bytes;
  ++traffic_.batches_sent;
  traffic_.bytes_sent += bytes;
  traffic_.bytes_to[lane.neighbour * traffic_.bytes_to.size() / plan_.ranks] += bytes;
}

void Outbox::flush() {
  for (int lane = 0; lane < static_cast<int>(lanes_.size()); ++lane) {
    if (!has_records(lane)) continue;
    if (lanes_[lane].credit > 0) {
      close_batch(lane);
    } else {
      lanes_[lane].flush_wanted = true;
    }
  }
}

void Outbox::credit(int neighbour, std::uint32_t batches) {
  const int index = lane_to(neighbour);
  Lane& lane = lanes_[index];
  lane.credit += batches;
  while (lane.credit > 0 && !lane.backlog.empty()) {
    transmit(lane, lane.backlog.pop());
    --backlog_;
    if (index < rows_) --column_backlog_;
  }
  if (lane.credit > 0 && lane.flush_wanted) close_batch(index);
}

}  // namespace gyre::cluster
