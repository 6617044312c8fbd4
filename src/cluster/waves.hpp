#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

#include "gyre/cluster/exchange.hpp"
#include "link.hpp"

namespace gyre::cluster {

/// What a wave learns about a set of ranks.
struct Census {
  std::uint64_t sent = 0;
  std::uint64_t received = 0;
  std::uint32_t busy = 0;
  Tally tally;

  void add(const Census& other) {
    sent += other.sent;
    received += other.received;
    busy += other.busy;
    tally.flags |= other.tally.flags;
    for (std::size_t i = 0; i < tally.sums.size(); ++i) tally.sums[i] += other.tally.sums[i];
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(sent, received, busy, tally.flags);
    for (std::uint64_t& sum : tally.sums) archive(sum);
  }
};

/// An endless series of non-blocking sums over all ranks. No rank joins a wave before every rank has joined the one
/// before it, which is what termination detection relies on.
///
/// The first few ranks are the roots of trees. Reports climb the trees, the roots tell each other, and the result
/// descends. On a few ranks a wave is therefore one message's latency.
class Waves {
 public:
  Waves(Link& link, int ranks)
      : link_(link),
        roots_(std::min(ranks, kFanOut)),
        first_child_(std::min(ranks, (link.rank() + 1) * kFanOut)),
        children_(std::min(ranks - first_child_, kFanOut)) {}

  /// Whether this rank has joined a wave whose result it has not yet taken.
  bool joined() const { return joined_; }
  bool has_result() const { return result_.has_value(); }

  void join(const Census& mine) {
    joined_ = true;
    add_to_subtree(mine);
  }

  std::optional<Census> take_result() {
    if (result_) joined_ = false;
    return std::exchange(result_, std::nullopt);
  }

  void handle(const Message& message) {
    const auto census = link_.body_of<Census>(message);
    if (message.header.kind == Kind::Result) {
      finish(census);
    } else if (static_cast<int>(message.header.source) < roots_) {
      add_to_forest(message.header.round, census);
    } else {
      add_to_subtree(census);
    }
  }

 private:
  static constexpr int kFanOut = 4;

  struct Partial {
    Census census;
    int parts = 0;

    /// The sum, once it has all its parts; the next one then starts.
    std::optional<Census> add(const Census& part, int all_parts) {
      census.add(part);
      if (++parts < all_parts) return std::nullopt;
      parts = 0;
      return std::exchange(census, {});
    }
  };

  void add_to_subtree(const Census& part) {
    const std::optional<Census> sum = subtree_.add(part, children_ + 1);
    if (!sum) return;
    const Header header = link_.header(Kind::Report, wave_, 0);
    if (link_.rank() >= roots_) return link_.send_control(link_.rank() / kFanOut - 1, header, *sum);
    for (int root = 0; root < roots_; ++root) {
      if (root != link_.rank()) link_.send_control(root, header, *sum);
    }
    add_to_forest(wave_, *sum);
  }

  // Another root can be one wave ahead, but not two.
  void add_to_forest(std::uint32_t wave, const Census& part) {
    if (const std::optional<Census> sum = forest_[wave % 2].add(part, roots_)) finish(*sum);
  }

  void finish(const Census& all) {
    for (int i = 0; i < children_; ++i) link_.send_control(first_child_ + i, link_.header(Kind::Result, wave_, 0), all);
    ++wave_;
    result_ = all;
  }

  Link& link_;
  int roots_;
  int first_child_;
  int children_;
  std::uint32_t wave_ = 0;
  bool joined_ = false;
  Partial subtree_;
  std::array<Partial, 2> forest_;
  std::optional<Census> result_;
};

}  // namespace gyre::cluster
