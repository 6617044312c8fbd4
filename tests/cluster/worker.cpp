#include "worker.hpp"

#include <stdexcept>
#include <string>

namespace gyre::cluster::testing {
namespace {

enum Sum { kSent, kReceived, kSentChecksum, kReceivedChecksum };
constexpr std::uint32_t kStop = 4;

// A token's bytes, from the lowest: the hops left, the phase, two for the sender, and a serial number.
int hops_of(std::uint64_t token) { return static_cast<int>(token & 0xFF); }
int phase_of(std::uint64_t token) { return static_cast<int>(token >> 8 & 0xFF); }
int sender_of(std::uint64_t token) { return static_cast<int>(token >> 16 & 0xFFFF); }

std::uint64_t mix(std::uint64_t value) {
  value = (value ^ value >> 31) * 0x9E3779B97F4A7C15;
  value = (value ^ value >> 29) * 0xBF58476D1CE4E5B9;
  return value ^ value >> 32;
}

void require(bool condition, const char* promise) {
  if (!condition) throw std::runtime_error(std::string("broken promise: ") + promise);
}

}  // namespace

std::uint64_t records_in_phase(const Workload& workload, int ranks) {
  const std::uint64_t seeded = ranks == 1 ? 0 : workload.seeded_ranks < 0 ? ranks : workload.seeded_ranks;
  return seeded * workload.seeds * (1 + workload.hops * (workload.fork ? 2 : 1));
}

Worker::Worker(Transport& transport, const Workload& workload)
    : workload_(workload), rank_(transport.rank()), ranks_(transport.size()), exchange_(transport, workload.options) {
  if (workload_.seeded_ranks < 0) workload_.seeded_ranks = ranks_;
  if (ranks_ == 1) workload_.seeded_ranks = 0;
  begin_phase();
}

void Worker::begin_phase() {
  tally_ = {};
  exchange_.begin(workload_.kind);
  if (rank_ < workload_.seeded_ranks) pending_.assign(workload_.seeds, workload_.hops);
}

std::uint32_t Worker::owner_of(std::uint64_t token) const {
  const int sender = sender_of(token);
  if (workload_.hot_spot) return sender == 0 ? 1 : 0;
  return (sender + 1 + mix(token) % (ranks_ - 1)) % ranks_;
}

void Worker::produce() {
  std::vector<std::uint64_t> records;
  std::vector<std::uint32_t> owners;
  for (int i = 0; i < workload_.chunk && !pending_.empty(); ++i) {
    const std::uint64_t token = ++serial_ << 32 | rank_ << 16 | (phase_ & 0xFF) << 8 | pending_.back();
    if (!workload_.endless) pending_.pop_back();
    for (std::size_t word = 0; word < workload_.options.record_words; ++word) records.push_back(token + word);
    owners.push_back(owner_of(token));
    ++tally_.sums[kSent];
    tally_.sums[kSentChecksum] += mix(token);
  }
  exchange_.send(records.data(), owners.data(), owners.size());
}

void Worker::consume(const std::uint64_t* record) {
  const std::uint64_t token = record[0];
  for (std::size_t word = 0; word < workload_.options.record_words; ++word) {
    require(record[word] == token + word, "a record arrives whole");
  }
  require(static_cast<int>(owner_of(token)) == rank_, "a record reaches its owner");
  require(phase_of(token) == (phase_ & 0xFF), "a record is received in the phase in which it was sent");
  ++tally_.sums[kReceived];
  tally_.sums[kReceivedChecksum] += mix(token);
  if (hops_of(token) == 0) return;
  pending_.push_back(hops_of(token) - 1);
  if (workload_.fork) pending_.push_back(0);
}

void Worker::check_totals() const {
  const Tally& total = exchange_.total();
  require(pending_.empty(), "a phase ends only when all are idle");
  require(total.sums[kReceived] == total.sums[kSent], "the total covers every record");
  require(total.sums[kReceivedChecksum] == total.sums[kSentChecksum], "each record arrives once");
  const std::uint64_t expected = records_in_phase(workload_, ranks_);
  require(workload_.endless ? total.flags == kStop : total.sums[kSent] == expected, "no phase ends early");
}

void Worker::step() {
  const std::span<const std::uint64_t> batch = exchange_.receive();
  for (std::size_t at = 0; at < batch.size(); at += workload_.options.record_words) consume(&batch[at]);

  if (workload_.endless && rank_ == ranks_ - 1) tally_.flags = kStop;
  if (exchange_.total().flags == kStop) pending_.clear();
  was_congested_ |= exchange_.congested();
  if (!exchange_.congested() && !pending_.empty()) produce();

  if (exchange_.advance(pending_.empty(), tally_)) {
    check_totals();
    if (++phase_ < workload_.phases) begin_phase();
  }
}

}  // namespace gyre::cluster::testing
