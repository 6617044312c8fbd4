#include "gyre/cluster/exchange.hpp"

#include <chrono>
#include <optional>
#include <stdexcept>
#include <utility>

#include "link.hpp"
#include "outbox.hpp"
#include "plan.hpp"
#include "ring.hpp"
#include "waves.hpp"

namespace gyre::cluster {
namespace {

// How long a busy rank lets a wave wait for it.
constexpr std::chrono::milliseconds kWavePeriod{10};

}  // namespace

// Records are counted from send() to receive(), so one that waits in any buffer, a relay's included, is in flight.
class Exchange::State {
 public:
  State(Transport& transport, const Options& options)
      : plan_(options, transport.size(), transport.best_message_bytes()),
        link_(transport, plan_),
        outbox_(plan_, link_, inbox_, traffic_),
        waves_(link_, plan_.ranks),
        owed_(plan_.ranks) {}

  void begin(Phase kind) {
    if (!over_) throw std::logic_error("a phase began before the last one was over");
    kind_ = kind;
    over_ = false;
    was_idle_ = false;
    some_are_idle_ = false;
    quiet_at_.reset();
    total_ = {};
    outbox_.begin(++phase_);
    while (!early_.empty()) admit(early_.pop());
  }

  void send(const std::uint64_t* records, const std::uint32_t* owners, std::size_t count) {
    if (count == 0) return;
    // Either would let a phase end with records on their way.
    if (over_) throw std::logic_error("records were sent outside a phase");
    if (was_idle_ && kind_ == Phase::Level) throw std::logic_error("an idle rank sent records in a level");
    traffic_.records_sent += count;
    unflushed_ = true;
    vain_calls_ = 0;
    outbox_.add(records, owners, count);
  }

  std::span<const std::uint64_t> receive() {
    if (lent_) link_.pool().give(std::move(lent_));
    if (plan_.ranks == 1) return {};
    while (inbox_.empty() && !waves_.has_result() && poll()) {
    }
    if (inbox_.empty()) return {};
    Message batch = inbox_.pop();
    acknowledge(batch);
    traffic_.records_received += batch.header.count;
    const std::span records(batch.body(), batch.header.count * plan_.record_words);
    lent_ = std::move(batch.buffer);
    return records;
  }

  bool advance(bool idle, const Tally& mine) {
    if (over_) return true;
    if (plan_.ranks == 1) {
      total_ = mine;
      over_ = idle;
      return over_;
    }
    was_idle_ |= idle;
    if (idle && std::exchange(unflushed_, false)) outbox_.flush();
    do {
      if (const std::optional<Census> census = waves_.take_result()) conclude(*census);
      if (over_) return true;
      if (!waves_.joined()) consider_joining(idle, mine);
      // An idle rank goes back for a batch at once. A busy one may not look for a while, and must not miss the waves.
    } while (waves_.has_result() || ((!idle || inbox_.empty()) && poll()));
    if (inbox_.empty() && (idle || outbox_.congested())) link_.channel().pause(++vain_calls_);
    return false;
  }

  bool congested() const { return outbox_.congested(); }
  const Tally& total() const { return total_; }
  const Traffic& traffic() const { return traffic_; }
  std::size_t peak_buffer_bytes() const { return link_.pool().peak_bytes(); }

 private:
  /// Deals with one message, if one has come.
  bool poll() {
    forward_batches();
    Message message = link_.receive();
    if (!message.buffer) return false;
    vain_calls_ = 0;
    switch (message.header.kind) {
      case Kind::Batch:
      case Kind::Relay: admit(std::move(message)); return true;
      case Kind::Credit: outbox_.credit(static_cast<int>(message.header.source), message.header.count); break;
      case Kind::Report:
      case Kind::Result: waves_.handle(message); break;
    }
    link_.pool().give(std::move(message.buffer));
    return true;
  }

  // A rank that hears of a phase's end sooner than this one may already be sending for the next.
  void admit(Message batch) {
    Ring<Message>& queue = batch.header.round != phase_ ? early_ : batch.header.kind == Kind::Relay ? transit_ : inbox_;
    queue.push(std::move(batch));
  }

  void forward_batches() {
    while (!transit_.empty() && outbox_.can_forward()) {
      Message batch = transit_.pop();
      outbox_.forward(batch);
      acknowledge(batch);
      link_.pool().give(std::move(batch.buffer));
      forwarded_ = true;
    }
  }

  // Credit goes back half a window at a time, so a sender that has run out is always owed some.
  void acknowledge(const Message& batch) {
    const int source = static_cast<int>(batch.header.source);
    if (++owed_[source] < plan_.window / 2) return;
    const std::uint32_t batches = std::exchange(owed_[source], 0);
    if (source == link_.rank()) return outbox_.credit(source, batches);
    link_.send_control(source, link_.header(Kind::Credit, phase_, batches));
  }

  void consider_joining(bool idle, const Tally& mine) {
    if (idle) {
      if (!inbox_.empty()) return;
      // Once a wave, since flushing after each forwarded batch would cut it into slivers.
      if (std::exchange(forwarded_, false)) outbox_.flush();
    } else {
      const std::chrono::microseconds now = link_.channel().now();
      if (!join_at_) join_at_ = now + kWavePeriod;
      if (now < *join_at_) return;
      if (kind_ == Phase::Diffusing && some_are_idle_) outbox_.flush();
    }
    join_at_.reset();
    waves_.join({traffic_.records_sent, traffic_.records_received, idle ? 0U : 1U, mine});
  }

  // In a level an idle rank sends no more, so one wave that finds all idle has the final number sent. Otherwise a rank
  // may have woken behind the wave's back, and only a second wave with the same counts rules that out (Mattern).
  void conclude(const Census& all) {
    total_ = all.tally;
    some_are_idle_ = all.busy < static_cast<std::uint32_t>(plan_.ranks);
    const bool quiet = all.busy == 0 && all.sent == all.received;
    over_ = quiet && (kind_ == Phase::Level || quiet_at_ == all.sent);
    quiet_at_ = quiet ? std::optional(all.sent) : std::nullopt;
  }

  Plan plan_;
  Link link_;
  Traffic traffic_;
  Ring<Message> inbox_;    // for receive()
  Ring<Message> transit_;  // to forward
  Ring<Message> early_;    // of the next phase
  Outbox outbox_;
  Waves waves_;
  std::vector<std::uint8_t> owed_;  // credit not yet returned to each rank
  Buffer lent_;                     // what receive() last returned

  Phase kind_ = Phase::Level;
  std::uint32_t phase_ = 0;
  bool over_ = true;
  bool was_idle_ = false;
  bool unflushed_ = false;
  bool forwarded_ = false;
  bool some_are_idle_ = false;
  std::uint64_t vain_calls_ = 0;
  std::optional<std::chrono::microseconds> join_at_;
  std::optional<std::uint64_t> quiet_at_;  // the count of records at which the last wave found all quiet
  Tally total_;
};

Exchange::Exchange(Transport& transport, const Options& options)
    : state_(std::make_unique<State>(transport, options)) {}

Exchange::~Exchange() = default;

void Exchange::begin(Phase phase) { state_->begin(phase); }

void Exchange::send(const std::uint64_t* records, const std::uint32_t* owners, std::size_t count) {
  state_->send(records, owners, count);
}

bool Exchange::congested() const { return state_->congested(); }

std::span<const std::uint64_t> Exchange::receive() { return state_->receive(); }

bool Exchange::advance(bool idle, const Tally& mine) { return state_->advance(idle, mine); }

const Tally& Exchange::total() const { return state_->total(); }

const Traffic& Exchange::traffic() const { return state_->traffic(); }

std::size_t Exchange::peak_buffer_bytes() const { return state_->peak_buffer_bytes(); }

}  // namespace gyre::cluster
