#include "space.hpp"

#include <algorithm>

#include "gyre/support/errors.hpp"

namespace gyre::search {
namespace {

enum Sum { kLeft, kStates, kWaiting, kResident };

constexpr std::size_t kLargestBatch = 256;
constexpr unsigned kTurnsBetweenLooks = 8;
constexpr double kSecondsBetweenLooks = 0.004;
/// Shorter waits are the cost of a message, and not worth reading the clock for.
constexpr unsigned kUntimedIdleTurns = 16;

std::size_t agree_on_buffers(cluster::Cluster& cluster, const Settings& settings) {
  std::uint64_t bytes = settings.buffer_bytes != 0
                            ? settings.buffer_bytes
                            : cluster::suggested_buffer_bytes(settings.memory_bytes, cluster.size());
  cluster.combine({&bytes, 1}, cluster::Combine::Min);
  return bytes;
}

/// Room for the states that are on their way when memory runs out, and for a checkpoint and a trail after that.
std::size_t reserve_for(std::size_t memory_bytes, std::size_t buffer_bytes) {
  return std::clamp<std::size_t>(memory_bytes / 25, 2 << 20, 256 << 20) + buffer_bytes;
}

void add(report::Rank& rank, const cluster::Traffic& traffic) {
  rank.states_sent += traffic.records_sent;
  rank.states_received += traffic.records_received;
  rank.batches_sent += traffic.batches_sent;
  rank.bytes_sent += traffic.bytes_sent;
  rank.bytes_to.resize(std::max(rank.bytes_to.size(), traffic.bytes_to.size()));
  for (std::size_t group = 0; group < traffic.bytes_to.size(); ++group) rank.bytes_to[group] += traffic.bytes_to[group];
}

}  // namespace

Space::Space(cluster::Cluster& cluster, const lower::Program& program, bool numbers_states, const Settings& settings,
             Supervisor& supervisor, std::uint64_t earlier_states)
    : cluster(cluster),
      program(program),
      settings(settings),
      supervisor(supervisor),
      words(program.layout.words),
      shape{program.layout.word_bits, settings.order == Order::DepthFirst, program.layout.field_starts},
      engine(program),
      code(cluster, program, engine, settings),
      buffer_bytes(agree_on_buffers(cluster, settings)),
      budget(settings.memory_bytes, reserve_for(settings.memory_bytes, cluster.size() > 1 ? buffer_bytes : 0)),
      numbers_states_(numbers_states),
      largest_batch_(std::clamp<std::size_t>(kLargestBatchWords / words, 1, kLargestBatch)),
      batch_(largest_batch_),
      earlier_states_(earlier_states),
      started_(supervisor.seconds()) {
  engine.step_bytes = std::min(engine.step_bytes, settings.memory_bytes / 8);
  engine.interrupted = [this] {
    flags_ |= this->supervisor.poll(this->supervisor.seconds()) & flag::kStops & ~deferred_flags;
    return (flags_ & (flag::kTime | flag::kSignal) & ~deferred_flags) != 0;
  };
  start_store({});
}

std::unique_ptr<store::Store> Space::make_store(store::Halves halves) {
  if (settings.store == StoreChoice::Fingerprint)
    return store::make_fingerprint_store(shape, budget, settings.scratch_folder);
  store::Shape halved = shape;
  halved.halves = std::move(halves);
  return numbers_states_ ? store::make_numbered_store(halved, budget) : store::make_exact_store(halved, budget);
}

void Space::start_store(const store::Halves& halves) {
  bool fits = true;
  together(cluster, [&] {
    try {
      adopt(make_store(halves));
    } catch (const std::bad_alloc&) {
      fits = false;
    }
  });
  if (combine(fits ? 1 : 0, cluster::Combine::Min) == 0) throw Stopped{flag::kMemory | flag::kLostStates};
}

void Space::adopt(std::unique_ptr<store::Store> made) {
  store = std::move(made);
  numbered = dynamic_cast<store::NumberedStore*>(store.get());
}

void Space::open(std::size_t extra_words, bool drops_repeats) {
  if (exchange_) add(earlier_traffic_, exchange_->traffic());
  record_words_ = words + extra_words;
  exchange_.emplace(cluster.transport(),
                    cluster::Exchange::Options{record_words_, buffer_bytes, settings.batch_states});
  router_.emplace(key, words, record_words_, cluster.rank(), cluster.size(), drops_repeats, budget);
}

std::uint64_t Space::combine(std::uint64_t value, cluster::Combine how) {
  cluster.combine({&value, 1}, how);
  return value;
}

store::Bits Space::from_leader(const store::Bits& bits) {
  store::Bits shared = cluster.rank() == 0 ? bits : store::Bits();
  shared.resize(words);
  cluster.combine(shared, cluster::Combine::Sum);
  return shared == store::Bits(words) ? store::Bits() : shared;
}

engine::Expansion Space::expand(const Word* states, std::size_t count) {
  const engine::Expansion expansion = engine.expand(states, count, 2 * router_->batch());
  batch_ = expansion.sources < count ? expansion.sources : std::min(batch_ + batch_ / 8 + 1, largest_batch_);
  return expansion;
}

void Space::route(const Word* records, std::size_t count, Work& work) {
  pass_on(records, count, cluster.size() == 1, work);
}

void Space::pass_on(const Word* records, std::size_t count, bool all_own, Work& work) {
  for (std::size_t first = 0; first < count; first += router_->batch()) {
    const Router::Sorted sorted =
        router_->sort(records + first * record_words_, std::min(router_->batch(), count - first), all_own);
    if (sorted.foreign_count > 0) exchange_->send(sorted.foreign, sorted.owners, sorted.foreign_count);
    if (sorted.own_count > 0) work.consume(sorted.own, sorted.own_count);
  }
}

// Whatever goes wrong on one rank, it keeps taking part until the phase is over, so that no other is left waiting.
template <class Action>
void Space::guarded(Action action) {
  if ((flags_ & flag::kBroken) != 0) return;
  try {
    action();
  } catch (const std::bad_alloc&) {
    flags_ |= flag::kMemory | flag::kLostStates;
  } catch (const engine::StepAbandoned& abandoned) {
    if (!abandoned.interrupted) flags_ |= flag::kStepTooLarge;
  } catch (const std::exception&) {
    flags_ |= flag::kFailure;
    failure_ = std::current_exception();
  }
}

void Space::look_around() {
  const double now = supervisor.seconds();
  if (now < next_look_) return;
  next_look_ = now + kSecondsBetweenLooks;
  flags_ |= supervisor.poll(now);
  if (code.poll(now - started_)) flags_ |= flag::kNativeCode;
  resident_ = store::resident_bytes();
  if (exchange_->total().sums[kStates] != 0) latest_ = exchange_->total();
  supervisor.observe(
      {now, earlier_states_ + latest_.sums[kStates], latest_.sums[kWaiting], latest_.sums[kResident], depth});
}

void Space::note_idle(bool idle) {
  if (idle) {
    if (++idle_turns_ == kUntimedIdleTurns) idle_since_ = supervisor.seconds();
    return;
  }
  if (idle_turns_ >= kUntimedIdleTurns) idle_seconds_ += supervisor.seconds() - idle_since_;
  idle_turns_ = 0;
}

Totals Space::run_phase(Phase phase, Work& work) {
  cluster::Exchange& exchange = *exchange_;
  exchange.begin(phase);
  for (bool over = false; !over;) {
    bool busy = false;
    for (std::span<const Word> batch; !(batch = exchange.receive()).empty(); busy = true) {
      note_idle(false);
      guarded([&] { pass_on(batch.data(), batch.size() / record_words_, true, work); });
    }
    const auto halting = [&] { return ((flags_ | exchange.total().flags) & flag::kHalts & ~deferred_flags) != 0; };
    if (work.left() > 0 && !halting() && !exchange.congested()) {
      note_idle(false);
      guarded([&] { work.produce(); });
      busy = true;
    }
    note_idle(!busy);
    if (turns_++ % kTurnsBetweenLooks == 0) look_around();
    if (budget.exhausted()) flags_ |= flag::kMemory;
    const std::uint64_t left = work.left();
    over = exchange.advance(left == 0 || halting(),
                            {{left, store->size(), work.waiting(), resident_}, flags_ & ~deferred_flags});
  }
  note_idle(false);
  latest_ = exchange.total();
  return {latest_.sums[kLeft], latest_.sums[kStates], latest_.sums[kWaiting], latest_.flags};
}

Totals Space::drive(Phase phase, Work& work) {
  for (;;) {
    const Totals totals = run_phase(phase, work);
    // A stop that comes just as the work ends is kept for the next phase, if there is one.
    flags_ = (flags_ | totals.flags) & ~(totals.flags & (flag::kPauses | flag::kYield));
    if ((totals.flags & flag::kFailure) != 0) {
      together(cluster, [&] {
        if (failure_) std::rethrow_exception(failure_);
      });
    }
    if ((totals.flags & flag::kBroken) != 0) throw Stopped{totals.flags};
    if (totals.left == 0 || (totals.flags & flag::kStops) == 0) {
      if ((totals.flags & flag::kNativeCode) != 0) code.deliver();
      if ((totals.flags & (flag::kCheckpoint | flag::kReport)) != 0) on_pause(totals.flags);
      if (totals.left == 0 || (totals.flags & flag::kYield) != 0) return totals;
    } else {
      throw Stopped{totals.flags};
    }
  }
}

void Space::account(report::Rank& rank) const {
  rank.states += store->size();
  rank.transitions += transitions;
  rank.idle_seconds += idle_seconds_;
  const report::Rank& before = earlier_traffic_;
  add(rank, {before.states_sent, before.states_received, before.batches_sent, before.bytes_sent, before.bytes_to});
  if (exchange_) add(rank, exchange_->traffic());
}

}  // namespace gyre::search
