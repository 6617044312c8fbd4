#pragma once

#include <string>

#include "gyre/report/result.hpp"

/// The parts of the summary that the page shows too. All are printable, and those of several lines end with a newline.
namespace gyre::report {

std::string total_lines(const Result& result);
/// The verdict, after all that qualifies it.
std::string verdict_lines(const Result& result);
std::string reduction_line(const Reduction& reduction);
std::string unreached_line(const UnreachedStatement& statement);

}  // namespace gyre::report
