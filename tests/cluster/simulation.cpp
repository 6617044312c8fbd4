#include "simulation.hpp"

#include <algorithm>
#include <cstring>
#include <memory>
#include <random>
#include <stdexcept>
#include <utility>
#include <vector>

namespace gyre::cluster::testing {
namespace {

constexpr std::chrono::microseconds kTurn{100};
// No run here goes this long without delivering a record or ending, unless it hangs.
constexpr std::uint64_t kPatience = 50'000;

// Like a rendezvous in MPI, a message holds its sender's buffer until it is received.
struct Parcel {
  std::uint64_t due;
  Buffer buffer;
  std::size_t bytes;
  BufferPool* pool;
};

bool later(const Parcel& left, const Parcel& right) { return left.due > right.due; }

struct Network {
  std::mt19937_64 random;
  int longest_delay;
  std::vector<std::vector<Parcel>> on_the_way;  // a heap for each rank
  std::uint64_t turn = 0;
  std::size_t peak_unreceived = 0;
};

class SimulatedChannel final : public Channel {
 public:
  SimulatedChannel(Network& network, int rank, BufferPool& pool) : network_(network), rank_(rank), pool_(pool) {}

  void send(int to, Buffer buffer, std::size_t bytes) override {
    if (to == rank_ || bytes > pool_.buffer_bytes()) throw std::runtime_error("a malformed message was sent");
    const std::uint64_t limit = network_.longest_delay * (network_.random() % 16 == 0 ? 8 : 1);
    std::vector<Parcel>& parcels = network_.on_the_way.at(to);
    parcels.push_back({network_.turn + network_.random() % (limit + 1), std::move(buffer), bytes, &pool_});
    std::ranges::push_heap(parcels, later);
    network_.peak_unreceived = std::max(network_.peak_unreceived, parcels.size());
  }

  Buffer receive() override {
    std::vector<Parcel>& parcels = network_.on_the_way[rank_];
    if (parcels.empty() || parcels.front().due > network_.turn) return nullptr;
    std::ranges::pop_heap(parcels, later);
    Parcel& parcel = parcels.back();
    Buffer copy = pool_.take();
    std::memcpy(copy.get(), parcel.buffer.get(), std::min(parcel.bytes, pool_.buffer_bytes()));
    parcel.pool->give(std::move(parcel.buffer));
    parcels.pop_back();
    return copy;
  }

  void pause(std::uint64_t /*times*/) override {}
  std::chrono::microseconds now() override { return kTurn * network_.turn; }

 private:
  Network& network_;
  int rank_;
  BufferPool& pool_;
};

class SimulatedTransport final : public Transport {
 public:
  SimulatedTransport(Network& network, int rank) : network_(network), rank_(rank) {}

  int rank() const override { return rank_; }
  int size() const override { return static_cast<int>(network_.on_the_way.size()); }
  std::unique_ptr<Channel> open(BufferPool& pool) override {
    return std::make_unique<SimulatedChannel>(network_, rank_, pool);
  }

 private:
  Network& network_;
  int rank_;
};

Outcome measure(const std::vector<std::unique_ptr<Worker>>& workers, const Network& network) {
  Outcome outcome{.peak_unreceived = network.peak_unreceived};
  for (const auto& worker : workers) {
    const Traffic& traffic = worker->exchange().traffic();
    outcome.records += traffic.records_received;
    outcome.batches += traffic.batches_sent;
    outcome.bytes += traffic.bytes_sent;
    outcome.peak_buffer_bytes = std::max(outcome.peak_buffer_bytes, worker->exchange().peak_buffer_bytes());
    outcome.congested |= worker->was_congested();
  }
  return outcome;
}

}  // namespace

Outcome simulate(const Scenario& scenario) {
  Network network{std::mt19937_64(scenario.seed), scenario.longest_delay};
  network.on_the_way.resize(scenario.ranks);
  std::vector<std::unique_ptr<Worker>> workers;
  for (int rank = 0; rank < scenario.ranks; ++rank) {
    SimulatedTransport transport(network, rank);
    workers.push_back(std::make_unique<Worker>(transport, scenario.workload));
  }

  std::uint64_t delivered = 0;
  for (; !std::ranges::all_of(workers, &Worker::finished); ++network.turn) {
    for (int rank = 0; rank < scenario.ranks; ++rank) {
      const bool rests = (rank == 0 && network.turn % scenario.slow_rank_period != 0) || network.random() % 4 == 0;
      if (!rests && !workers[rank]->finished()) workers[rank]->step();
    }
    if (network.turn % kPatience == kPatience - 1) {
      const std::uint64_t before = std::exchange(delivered, measure(workers, network).records);
      if (before == delivered || scenario.workload.endless) throw std::runtime_error("the run hangs");
    }
  }
  return measure(workers, network);
}

}  // namespace gyre::cluster::testing
