#pragma once

#include <vector>

#include "balancer.hpp"
#include "findings.hpp"

namespace gyre::search {

/// The ids [first, last) in a store.
struct Range {
  std::uint64_t first = 0;
  std::uint64_t last = 0;
};

/// Which of a rank's states are still to be expanded.
struct Frontier {
  /// Breadth first: where each level starts. The last is the one being found, the one before is being expanded.
  std::vector<std::uint64_t> levels{0};
  std::uint64_t next = 0;
  /// Depth first: the newest range is on top.
  std::vector<Range> stack;
};

/// Finds the reachable states.
class Exploration final : public Work {
 public:
  /// `bytes_per_state` are set aside for a later pass.
  Exploration(Space& space, Findings& findings, std::size_t bytes_per_state);

  /// Collective. One of these comes first.
  void seed();
  void resume(Frontier frontier);

  /// Collective. Explores until the end, a violation unless the search keeps going, or about `pause_at` states.
  Totals run(std::uint64_t pause_at);

  bool started() const { return started_; }
  const Frontier& frontier() const { return frontier_; }
  /// In rising order.
  std::vector<Range> unexpanded() const;
  Destination destination(std::uint64_t id) const;

  std::uint64_t left() const override { return depth_first_ ? stacked_ : frontier_.levels.back() - frontier_.next; }
  std::uint64_t waiting() const override { return depth_first_ ? stacked_ : known_ - frontier_.next; }
  void produce() override;
  void consume(const Word* records, std::size_t count) override;

 private:
  /// Returns the states that have come since the last call.
  Range note_new_states();
  void route_with_links(const engine::Expansion& expansion);

  Space& space_;
  Findings& findings_;
  Balancer balancer_;
  const bool depth_first_;
  const std::size_t bytes_per_state_;
  bool started_ = false;
  Frontier frontier_;
  std::uint64_t known_ = 0;
  std::uint64_t stacked_ = 0;
  std::uint64_t own_pause_at_ = ~std::uint64_t{0};
  std::vector<Word> states_;
  std::vector<Word> links_;
  std::vector<Word> records_;
};

}  // namespace gyre::search
