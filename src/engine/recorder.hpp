#pragma once

#include <set>
#include <span>
#include <vector>

#include "gyre/engine/tracer.hpp"

namespace gyre::engine {

/// Follows the interpreter and the engine through one expansion, and keeps the tree of the moves that they made.
class Recorder {
 public:
  struct Node {
    int parent = lower::kNone;
    std::size_t length = 1;
    bool on_guide = true;
    TracedMove traced;
  };

  explicit Recorder(const lower::Program& program) : program_(program) {}

  void reset(std::span<const lower::Move> guide);

  // From the interpreter.
  void begin() { current_ = base_; }
  void move(int id, const Word* target);
  void note(int id, std::vector<std::int32_t> values);
  void emit(const Word* target);
  void defer(const Word* target);
  void fault(int id, bool in_step, const Word* target);

  // From the engine.
  /// Goes on from the step that was deferred last. Returns false if that has left the guide.
  bool resume();
  /// The source state is a successor of itself.
  void repeat(Outcome::Kind kind);
  /// Returns whether the step that was resumed is the first endless one with its processes.
  bool note_endless_movers();
  /// The successors so far were the claim's; the system's steps follow from each.
  void end_claim();
  void follow_claim(std::size_t index) {
    base_ = after_claim_[index];
    endless_movers_.clear();
  }
  int base() const { return base_; }
  void restore_base(int base) { base_ = base; }

  const std::vector<Node>& nodes() const { return nodes_; }
  /// Those that are not faults match the engine's successors, in order.
  const std::vector<Outcome>& outcomes() const { return outcomes_; }

 private:
  void close(const Word* target);

  const lower::Program& program_;
  std::span<const lower::Move> guide_;
  std::vector<Node> nodes_;
  std::vector<Outcome> outcomes_;
  std::vector<int> deferred_;
  std::vector<int> after_claim_;
  std::set<std::set<int>> endless_movers_;
  int base_ = lower::kNone;
  int current_ = lower::kNone;
};

}  // namespace gyre::engine
