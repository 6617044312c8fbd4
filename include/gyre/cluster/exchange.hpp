#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

namespace gyre::cluster {

class Transport;

/// Figures that the waves of termination detection combine over all ranks.
struct Tally {
  std::array<std::uint64_t, 4> sums{};
  std::uint32_t flags = 0;  ///< Combined by or. Within a phase a rank only ever adds flags.
};

struct Traffic {
  std::uint64_t records_sent = 0;
  std::uint64_t records_received = 0;
  std::uint64_t batches_sent = 0;
  std::uint64_t bytes_sent = 0;
  std::vector<std::uint64_t> bytes_to;  ///< For each of at most 64 equal groups of consecutive ranks.
};

/// A value for Exchange::Options::buffer_bytes that gives good batches and takes a small part of a rank's memory.
/// Pass the same figures on every rank.
std::size_t suggested_buffer_bytes(std::size_t memory_bytes, int ranks);

/// Delivers records of a fixed number of words in batches, and detects when all ranks have run out of work.
/// Nothing here waits for another rank. Work comes in phases, which all ranks begin in the same order; a record is
/// received in the phase in which it was sent. All ranks construct their exchanges in the same order, with the same
/// options.
class Exchange {
 public:
  enum class Route {
    Automatic,  ///< Direct, unless the budget would then allow only small batches.
    Direct,     ///< One batch fills for each rank.
    Grid,       ///< Along the sender's row, then the owner's column: about 2 sqrt(ranks) batches fill.
  };

  struct Options {
    std::size_t record_words = 1;
    std::size_t buffer_bytes = 4 << 20;  ///< For all buffers together, whatever the number of ranks.
    std::size_t batch_records = 0;       ///< The most in one batch; 0 derives it from the budget.
    Route route = Route::Automatic;
  };

  enum class Phase {
    Level,      ///< What a rank receives gives it nothing to send in this phase, so once idle it stays idle.
    Diffusing,  ///< What a rank receives may give it more to send.
  };

  Exchange(Transport& transport, const Options& options);
  ~Exchange();

  /// Starts a phase, with an empty total(). The previous one must be over.
  void begin(Phase phase);

  /// Queues record i for rank owners[i], which is never this rank. Always accepts them all.
  void send(const std::uint64_t* records, const std::uint32_t* owners, std::size_t count);

  /// Whether the buffers are over budget. The caller must then produce nothing, and keep receiving and advancing.
  bool congested() const;

  /// The records of one batch that has arrived, valid until the next call; empty if there is none.
  std::span<const std::uint64_t> receive();

  /// Moves messages and waves on. `idle` says that this rank has dealt with all that it received and has nothing
  /// more to send; partial batches then leave. Returns true, on every rank, once the phase is over.
  /// A rank that keeps finding itself idle or congested gives up the processor here, for at most a millisecond.
  bool advance(bool idle, const Tally& mine);

  /// The tally of the latest wave. Waves also run while ranks are busy, so a flag reaches all ranks within a fraction
  /// of a second. Once the phase is over, this is the same everywhere and covers every record of the phase.
  const Tally& total() const;

  const Traffic& traffic() const;

  /// The most memory that buffers have taken. It passes the budget only by what single calls of send() add, or if the
  /// budget is too small for a few records for each neighbour.
  std::size_t peak_buffer_bytes() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace gyre::cluster
