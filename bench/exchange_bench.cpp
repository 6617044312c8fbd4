// Run as `mpirun -np 2 exchange_bench`. Every rank must do the same work, so the numbers of iterations are fixed.
#include <benchmark/benchmark.h>

#include <cstdint>
#include <cstdio>
#include <random>
#include <vector>

#include "gyre/cluster/cluster.hpp"
#include "gyre/cluster/exchange.hpp"

namespace {

using gyre::cluster::Cluster;
using gyre::cluster::Exchange;
using gyre::cluster::Tally;

constexpr int kLevels = 200'000;
constexpr int kChunks = 40'000;
constexpr std::size_t kChunkRecords = 256;

Cluster* cluster = nullptr;

std::uint64_t drain(Exchange& exchange) {
  std::uint64_t words = 0;
  for (auto batch = exchange.receive(); !batch.empty(); batch = exchange.receive()) words += batch.size();
  return words;
}

void bare_allreduce(benchmark::State& state) {
  for ([[maybe_unused]] auto iteration : state) cluster->bare_allreduce();
}
BENCHMARK(bare_allreduce)->Iterations(kLevels)->UseRealTime();

// A level of one state, whose successor belongs to the next rank (1) or to the same (0).
void narrow_level(benchmark::State& state) {
  Exchange exchange(cluster->transport(), {.record_words = 2});
  const std::vector<std::uint64_t> record(2);
  const std::uint32_t next = (cluster->rank() + 1) % cluster->size();
  bool has_state = cluster->rank() == 0 && state.range(0) == 1;
  for ([[maybe_unused]] auto iteration : state) {
    exchange.begin(Exchange::Phase::Level);
    if (has_state) exchange.send(record.data(), &next, 1);
    Tally tally;
    while (!exchange.advance(true, tally)) tally.sums[0] += exchange.receive().size();
    has_state = tally.sums[0] > 0;
  }
}
BENCHMARK(narrow_level)->ArgName("crossing")->Arg(0)->Arg(1)->Iterations(kLevels)->UseRealTime();

// Every rank sends and receives as fast as it can. The rate is one rank's.
void stream(benchmark::State& state) {
  const auto words = static_cast<std::size_t>(state.range(0));
  Exchange exchange(cluster->transport(), {.record_words = words});
  const std::vector<std::uint64_t> records(kChunkRecords * words);
  std::vector<std::uint32_t> owners(kChunkRecords);
  std::minstd_rand random(1);
  for (std::uint32_t& owner : owners)
    owner = (cluster->rank() + 1 + random() % (cluster->size() - 1)) % cluster->size();

  exchange.begin(Exchange::Phase::Level);
  for ([[maybe_unused]] auto iteration : state) {
    exchange.send(records.data(), owners.data(), owners.size());
    do {
      benchmark::DoNotOptimize(drain(exchange));
      exchange.advance(false, {});
    } while (exchange.congested());
  }
  while (!exchange.advance(true, {})) drain(exchange);
  state.SetItemsProcessed(state.iterations() * static_cast<std::int64_t>(kChunkRecords));
}
BENCHMARK(stream)->ArgName("words")->RangeMultiplier(2)->Range(1, 32)->Iterations(kChunks)->UseRealTime();

class Silence : public benchmark::BenchmarkReporter {
  bool ReportContext(const Context& /*context*/) override { return true; }
  void ReportRuns(const std::vector<Run>& /*runs*/) override {}
};

}  // namespace

int main(int count, char** arguments) {
  const auto joined = gyre::cluster::join();
  cluster = joined.get();
  if (cluster->size() < 2) {
    std::fputs("run this benchmark under mpirun, with at least two ranks\n", stderr);
    return 2;
  }
  benchmark::Initialize(&count, arguments);
  Silence silence;
  benchmark::RunSpecifiedBenchmarks(cluster->rank() == 0 ? nullptr : &silence);
  return 0;
}
