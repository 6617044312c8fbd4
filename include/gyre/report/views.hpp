#pragma once

#include <string>
#include <vector>

#include "gyre/report/result.hpp"

/// What `gyre report` makes of one or many results.
namespace gyre::report {

struct Run {
  std::string label;  ///< Usually the report's path.
  Result result;
};

/// For a terminal: each run's summary, ranks and limit, and for several runs their speed-up and efficiency.
/// Of a run with very many ranks it lists the most and the least busy, unless `all_ranks` is set.
std::string tables(const std::vector<Run>& runs, bool all_ranks = false);

/// One row for each run and rank. A spreadsheet takes no cell for a formula.
std::string to_csv(const std::vector<Run>& runs);

/// One page that loads nothing else.
std::string to_html(const std::vector<Run>& runs);

}  // namespace gyre::report
