#pragma once

#include <memory>
#include <span>
#include <vector>

#include "gyre/engine/engine.hpp"

namespace gyre::engine {

using State = std::vector<Word>;

struct NoteValues {
  int note = 0;
  std::vector<std::int32_t> values;
};

struct TracedMove {
  lower::Move move;
  State after;  ///< The variables are right; pcs are right only at the end of a step.
  std::vector<NoteValues> notes;
};

/// One thing that can happen in a state: a step to a successor, or a step as far as a fault.
struct Outcome {
  enum class Kind {
    Step,
    Stutter,  ///< The system cannot move, and repeats its state.
    Endless,  ///< An atomic sequence that can loop for ever, and so shows no other state than its source.
    Fault,
  };

  Kind kind = Kind::Step;
  State state;
  int fault = lower::kNone;
  int path = lower::kNone;
};

/// Runs a traced program one state at a time, and tells which moves lead to each outcome.
class Tracer {
 public:
  explicit Tracer(const lower::Program& program);
  ~Tracer();

  /// Calls `visit` on the outcomes of the model's start until it returns false.
  void for_each_start(const std::function<bool(const Outcome&)>& visit);

  /// The first few outcomes after a random combination of initial values. There may be none.
  std::vector<Outcome> starts_anywhere(std::uint64_t seed);

  /// In a fixed order. With a `guide`, atomic sequences go only the way that it starts.
  std::vector<Outcome> outcomes(const State& state, std::span<const lower::Move> guide = {});

  /// For an outcome of the latest call.
  std::vector<lower::Move> moves(const Outcome& outcome) const;
  std::vector<TracedMove> details(const Outcome& outcome) const;

  /// Its marks are those of the latest call.
  Engine& engine() { return engine_; }

 private:
  std::vector<Outcome> collect(const Expansion& expansion) const;

  std::size_t words_;
  std::unique_ptr<Recorder> recorder_;
  Engine engine_;
};

}  // namespace gyre::engine
