#pragma once

#include <map>
#include <vector>

#include "gyre/engine/tracer.hpp"
#include "space.hpp"

namespace gyre::search {

/// A stored state, as the end of a path that can be rebuilt.
struct Destination {
  engine::State state;  ///< Empty for what goes wrong before the first state.
  std::uint64_t depth = 0;
  Word link = 0;
};

/// The nearest state that raises each fault of interest.
class Findings {
 public:
  /// `violations` has an entry for each of the program's faults.
  Findings(Space& space, std::vector<bool> violations) : space_(space), violations_(std::move(violations)) {}

  bool wants(int fault) const {
    return !found_.contains(fault) && (violations_[fault] || concerns_gyre(space_.program.faults[fault]));
  }
  /// Also raises the flags that follow from it.
  void add(int fault, Destination destination);
  /// Collective. Afterwards all ranks have the same findings.
  void share();

  const std::map<int, Destination>& all() const { return found_; }

  static bool concerns_gyre(const lower::Fault& fault) {
    return fault.asks_for_wider_plan() || fault.kind == lower::Fault::Kind::Internal;
  }

 private:
  Space& space_;
  std::vector<bool> violations_;
  std::map<int, Destination> found_;
};

/// Collective: every rank gets the destination of rank `from`.
void broadcast(Space& space, Destination& destination, int from);

}  // namespace gyre::search
