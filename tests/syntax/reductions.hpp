#pragma once

#include <gtest/gtest.h>

#include <set>

#include "harness/harness.hpp"

namespace gyre::syntax {

/// Checks that the same properties are violated with and without reductions. Every trail is replayed on the way.
inline void expect_same_violations_when_reduced(const model::Source& source, bool fair) {
  const auto violated = [&](bool reduce) {
    search::Settings settings{.selection = {.safety = true}, .keep_going = true, .fair = fair, .reduce = reduce};
    std::set<std::string> names;
    for (const report::Property& property : harness::check_here(source, settings).properties) {
      if (property.verdict == report::Verdict::Violated) names.insert(property.name);
    }
    return names;
  };
  const std::set<std::string> expected = violated(false);
  const std::set<std::string> found = violated(true);
  // What lies beyond a run-time error is not decided.
  const std::string error = "run-time errors";
  EXPECT_EQ(found.contains(error), expected.contains(error));
  EXPECT_TRUE(expected.contains(error) || found == expected) << testing::PrintToString(std::pair(found, expected));
}

}  // namespace gyre::syntax
