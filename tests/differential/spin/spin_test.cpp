#include <gtest/gtest.h>

#include <cstdio>
#include <cstdlib>
#include <iostream>

#include "checkers.hpp"
#include "differential/generator.hpp"

namespace gyre::testing {
namespace {

/// GYRE_SEEDS=FIRST:COUNT chooses other programs than the usual few.
void compare(Question question, const GeneratorOptions& options, int count) {
  if (!is_installed("spin")) GTEST_SKIP() << "spin is not installed";
  int first = 0;
  if (const char* seeds = std::getenv("GYRE_SEEDS")) {
    ASSERT_EQ(std::sscanf(seeds, "%d:%d", &first, &count), 2) << "GYRE_SEEDS must be FIRST:COUNT";
  }
  int compared = 0;
  for (int seed = first; seed < first + count; ++seed) {
    const std::string program = generate_program(seed, options);
    const std::optional<Answer> expected = ask_spin(program, question);
    if (!expected) continue;
    ++compared;
    EXPECT_NO_THROW(EXPECT_EQ(ask_gyre(program, question), *expected) << "seed " << seed << "\n"
                                                                      << program)
        << "seed " << seed << "\n"
        << program;
  }
  std::cout << "compared " << compared << " of " << count << " programs\n";
  EXPECT_GE(2 * compared, count) << "Spin answers too few of the programs";
}

TEST(AgainstSpin, StateCountsAndSafety) { compare(Question::Safety, {}, 40); }

TEST(AgainstSpin, Formulas) {
  compare(Question::Formula, {.assertions = false, .runtime_errors = false, .formula = true}, 20);
}

}  // namespace
}  // namespace gyre::testing
