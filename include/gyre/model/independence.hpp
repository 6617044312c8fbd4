#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "gyre/model/expression.hpp"

namespace gyre::model {

/// What partial-order reduction knows: in which states the steps of one process may stand for those of all.
/// It depends on the state alone, so the reduced graph is the same however it is searched.
struct Independence {
  /// Processes of one type that may yet do something that does not commute with an access.
  struct Rival {
    int type = 0;
    std::vector<bool> at;  ///< The locations from which they may.
    /// They mean another element or channel if some pair differs. The mover evaluates the first, the rival the second.
    std::vector<std::pair<Expr, Expr>> apart_if;
  };

  /// A location whose steps are enough, if there are any, the conditions hold and no rival contends.
  struct Candidate {
    std::vector<Expr> conditions;
    std::vector<int> accesses;  ///< In `rivals`.
  };

  std::vector<std::vector<Rival>> rivals;
  std::vector<std::vector<std::optional<Candidate>>> candidates;  ///< By process type and location.
};

}  // namespace gyre::model
