#include "gyre/cluster/exchange.hpp"

#include <gtest/gtest.h>

#include <random>
#include <stdexcept>

#include "cluster/plan.hpp"
#include "gyre/cluster/cluster.hpp"
#include "simulation.hpp"

namespace gyre::cluster::testing {
namespace {

using Route = Exchange::Route;
using Phase = Exchange::Phase;

void expect_every_record(const Scenario& scenario) {
  SCOPED_TRACE(std::to_string(scenario.ranks) + " ranks, seed " + std::to_string(scenario.seed));
  Outcome outcome;
  ASSERT_NO_THROW(outcome = simulate(scenario));
  EXPECT_EQ(outcome.records, records_in_phase(scenario.workload, scenario.ranks) * scenario.workload.phases);
}

TEST(Exchange, DeliversEveryRecordOnceUnderRandomConditions) {
  for (std::uint64_t seed = 1; seed <= 600 && !HasFailure(); ++seed) {
    std::mt19937_64 random(seed);
    const auto any = [&](auto... choices) { return std::array{choices...}[random() % sizeof...(choices)]; };
    Scenario scenario{.ranks = 2 + static_cast<int>(random() % any(3U, 8U, 40U)), .seed = seed};
    scenario.longest_delay = any(0, 2, 20);
    scenario.slow_rank_period = any(1, 1, 7);
    Workload& work = scenario.workload;
    work.options = {any(1U, 2U, 3U, 4U, 5U, 6U, 9U), any(1U, 20'000U, 1'000'000U), any(0U, 1U, 3U),
                    any(Route::Direct, Route::Grid, Route::Automatic)};
    work.kind = any(Phase::Level, Phase::Diffusing);
    work.hops = work.kind == Phase::Level ? 0 : any(0, 3, 12);
    work.seeds = any(0, 1, 2, 40);
    work.seeded_ranks = any(1, -1);
    work.chunk = any(1, 4, 100);
    work.hot_spot = any(false, false, false, true);
    expect_every_record(scenario);
  }
}

// A few records that hop about are what fools a single wave: one leaves behind its back, and another arrives ahead of
// it.
TEST(Exchange, DoesNotStopWhileALoneRecordWanders) {
  for (std::uint64_t seed = 1; seed <= 1500 && !HasFailure(); ++seed) {
    expect_every_record(
        {.ranks = 3 + static_cast<int>(seed % 7),
         .seed = seed,
         .workload = {.kind = Phase::Diffusing, .phases = 2, .seeds = 1, .seeded_ranks = 1, .hops = 12, .fork = true},
         .longest_delay = 3,
         .slow_rank_period = 1 + static_cast<int>(seed % 5) * 4});
  }
}

TEST(Exchange, WorksOnAThousandRanksWithBatchesOfOneAndNoBudget) {
  for (const int ranks : {1000, 1024}) {
    expect_every_record({ranks, 1, {.options = {.buffer_bytes = 1}, .phases = 2, .seeds = 30}});
    expect_every_record({ranks, 2, {.options = {.buffer_bytes = 1}, .kind = Phase::Diffusing, .seeds = 3, .hops = 5}});
  }
  expect_every_record({1024, 3, {.options = {1, 1, 1, Route::Direct}, .phases = 2, .seeds = 20}});
}

TEST(Exchange, CarriesVeryWideRecords) {
  expect_every_record({3, 1, {.options = {.record_words = 100'000}, .phases = 2, .seeds = 6}});
}

TEST(Exchange, AFlagReachesBusyRanksAndThePhaseThenEndsQuietly) {
  for (const int ranks : {2, 5, 70}) {
    for (const Phase kind : {Phase::Level, Phase::Diffusing}) {
      const Workload work{.options = {.buffer_bytes = 100'000}, .kind = kind, .endless = true};
      EXPECT_GT(simulate({ranks, 1, work}).records, 0U);
    }
  }
}

TEST(Exchange, ASlowReceiverHoldsItsSendersBack) {
  for (const Route route : {Route::Direct, Route::Grid}) {
    const Exchange::Options options{.buffer_bytes = 32 << 10, .route = route};
    const Workload work{.options = options, .phases = 1, .seeds = 20'000, .chunk = 16, .hot_spot = true};
    const Outcome outcome = simulate({.ranks = 18, .workload = work, .slow_rank_period = 10});
    EXPECT_EQ(outcome.records, 18U * 20'000);
    EXPECT_TRUE(outcome.congested);
    EXPECT_LE(outcome.peak_buffer_bytes, options.buffer_bytes);
    EXPECT_LE(outcome.peak_unreceived, 18U * 3);
  }
}

// With this budget, a batch for each of the 4,096 ranks could not hold even one record.
TEST(Exchange, BuffersStayBoundedAndBatchesUsefulOn4096Ranks) {
  const Exchange::Options options{.buffer_bytes = 160 << 10};
  const Plan plan(options, 4096);
  const Outcome outcome = simulate({4096, 1, {.options = options, .phases = 1, .seeds = 2000, .chunk = 100}, 2});
  EXPECT_EQ(outcome.records, 4096U * 2000);
  EXPECT_LE(outcome.peak_buffer_bytes, options.buffer_bytes);
  const double records_in_a_batch = 2.0 * static_cast<double>(outcome.records) / static_cast<double>(outcome.batches);
  EXPECT_GE(plan.batch_records, 16U);
  EXPECT_GE(records_in_a_batch, 0.6 * static_cast<double>(plan.batch_records));
  RecordProperty("records_in_a_batch", std::to_string(records_in_a_batch));
  RecordProperty("peak_buffer_bytes", std::to_string(outcome.peak_buffer_bytes));
}

TEST(Exchange, TheSuggestedBudgetIsSmallAndBuysLargeBatches) {
  constexpr std::size_t kMemory = std::size_t{2} << 30;
  for (const int ranks : {2, 3, 64, 500, 600, 4096, 16384}) {
    const std::size_t budget = suggested_buffer_bytes(kMemory, ranks);
    const Plan plan({.record_words = 2, .buffer_bytes = budget}, ranks);
    EXPECT_LE(budget, kMemory / 64) << ranks;
    EXPECT_LE(plan.buffers * plan.buffer_words * 8, budget) << ranks;
    EXPECT_GE(plan.batch_records, 500U) << ranks;
    EXPECT_EQ(plan.direct(), ranks <= 500) << ranks;
  }
  EXPECT_EQ(suggested_buffer_bytes(16 << 20, 2), 512U << 10);
}

TEST(Exchange, ALoneRankEndsAPhaseWhenItIsIdle) {
  const auto cluster = alone();
  Exchange exchange(cluster->transport(), {});
  exchange.begin(Phase::Diffusing);
  EXPECT_FALSE(exchange.advance(false, {.flags = 2}));
  EXPECT_EQ(exchange.total().flags, 2U);
  EXPECT_THROW(exchange.begin(Phase::Level), std::logic_error);
  EXPECT_TRUE(exchange.receive().empty());
  EXPECT_TRUE(exchange.advance(true, {.sums = {5}}));
  EXPECT_EQ(exchange.total().sums[0], 5U);
  EXPECT_EQ(exchange.traffic().bytes_sent, 0U);
}

TEST(Exchange, RefusesRecordsFromARankThatWasIdleInALevel) {
  EXPECT_THROW(simulate({.ranks = 4, .workload = {.kind = Phase::Level, .seeded_ranks = 1, .hops = 1}}),
               std::logic_error);
}

}  // namespace
}  // namespace gyre::cluster::testing
