#include <gtest/gtest.h>

#include "gyre/dve/dve.hpp"
#include "syntax/exploration.hpp"

namespace gyre::dve {
namespace {

using syntax::Exploration;
using syntax::Role;

Exploration explore(const std::string& text, const syntax::Sections& more = {}) {
  return Exploration(parse(syntax::source_of("dve", text, more)));
}

struct Case {
  const char* why;
  std::string text;
  std::size_t states;
  std::size_t transitions;
  std::size_t deadlocks;
  std::set<std::string> faults;
};

void expect_all(const std::vector<Case>& cases) {
  for (const Case& expected : cases) {
    SCOPED_TRACE(expected.why);
    const Exploration found = explore(expected.text);
    EXPECT_EQ(found.states.size(), expected.states);
    EXPECT_EQ(found.transitions, expected.transitions);
    EXPECT_EQ(found.deadlocks, expected.deadlocks);
    EXPECT_EQ(found.faults, expected.faults);
  }
}

/// A process that takes one transition from a to b.
std::string once(const std::string& name, const std::string& body, const std::string& clauses = "") {
  return "process " + name + " { state a, b; init a; " + clauses + " trans a -> b { " + body + " }; } ";
}

TEST(Dve, TheDispenserHasItsPublishedSize) {
  const Exploration found(parse(preprocess({GYRE_SOURCE_DIR "/models/dve/dispenser.dve"}, false)));
  EXPECT_EQ(found.states.size(), 26U);
  EXPECT_EQ(found.transitions, 28U);
  EXPECT_EQ(found.deadlocks, 4U);
  EXPECT_TRUE(found.faults.empty());
}

TEST(Dve, CommittedStatesComeFirst) {
  const std::string two_steps = "process P { state a, b, c; init a; commit b; trans a -> b {}, b -> c {}; } ";
  expect_all({
      {"of the 7 edges of a 3 by 2 grid, Q's from P.b is missing", two_steps + once("Q", "") + "system async;", 6, 6,
       1},
      {"two committed processes interleave, and R waits for both",
       once("P", "", "commit a;") + once("Q", "", "commit a;") + once("R", "") + "system async;", 5, 5, 1},
      {"a committed process that cannot move blocks all",
       once("P", "guard false;", "commit a;") + once("Q", "") + "system async;", 1, 0, 1},
      {"a committed state that no transition leaves blocks nobody",
       once("P", "", "commit b;") + once("Q", "") + "system async;", 4, 4, 1},
      {"a committed sender needs a committed receiver",
       "channel c;" + once("P", "sync c!;", "commit a;") + once("Q", "sync c?;") + "system async;", 1, 0, 1},
      {"a committed receiver needs a committed sender",
       "channel c;" + once("P", "sync c!;") + once("Q", "sync c?;", "commit a;") + "system async;", 1, 0, 1},
      {"two committed processes meet before R moves",
       "channel c;" + once("P", "sync c!;", "commit a;") + once("Q", "sync c?;", "commit a;") + once("R", "") +
           "system async;",
       3, 2, 1},
  });
}

TEST(Dve, Channels) {
  expect_all({
      {"a buffer of 2 holds 1 + 2 + 4 sequences of bits; 3 of them take 2 sends, and 6 a receive",
       "channel {byte} c[2]; process P { byte x; state a; init a; trans a -> a { sync c!0; }, -> a { sync c!1; },"
       "-> a { sync c?x; effect x = 0; }; } system async;",
       7, 12, 0},
      {"a buffer keeps order, and values are cast to its types",
       "channel {byte, int} c[2]; process P { byte x; int y; state a, b, c1, d, e; init a;"
       "assert d: x == 44 and y == -32768, e: x == 255 and y == -5;"
       "trans a -> b { sync c!{300, 32768}; }, b -> c1 { sync c!{-1, -5}; }, c1 -> d { sync c?{x, y}; },"
       "d -> e { sync c?{x, y}; }; } system async;",
       5, 4, 1},
      {"a typed rendezvous casts too",
       "byte x; channel {byte} c[0];" + once("P", "sync c!257;") + once("Q", "sync c?x;", "assert b: x == 1;") +
           "system async;",
       2, 1, 1},
      {"an untyped channel does not",
       "byte x; channel c;" + once("P", "sync c!257;") + once("Q", "sync c?x;") + "system async;",
       1,
       0,
       0,
       {"value out of range: 'x' holds 0 to 255"}},
      {"a process does not meet itself",
       "channel c; process P { state a, b; init a; trans a -> b { sync c!; }, -> b { sync c?; }; } system async;", 1, 0,
       1},
      {"the value is computed, then the sender's effects run, then the receiver stores, then its effects run",
       "byte g = 1, got[4]; channel c;" + once("P", "sync c!g; effect g = g + 2;") +
           once("Q", "sync c?got[g]; effect g = g * 5;", "assert b: g == 15 and got[3] == 1;") + "system async;",
       2, 1, 1},
  });
}

TEST(Dve, SynchronousSystems) {
  const auto counter = [](const std::string& name, const std::string& period) {
    return "process " + name + " { byte n; state a; init a; trans a -> a { effect n = (n + 1) % " + period + "; }; } ";
  };
  const std::string fork = " { state a, b, c; init a; trans a -> b {}, -> c {}; } ";
  expect_all({
      {"periods 4 and 6 repeat together after 12", counter("P", "4") + counter("Q", "6") + "system sync;", 12, 12, 0},
      {"one process is enough", counter("P", "4") + "system sync;", 4, 4, 0},
      {"every combination of choices is a step",
       "process P" + fork + "process Q" + fork + "process R" + fork + "system sync;", 9, 8, 8},
      {"one process that cannot move stops all", once("P", "") + counter("Q", "6") + "system sync;", 2, 1, 1},
      {"guards see the old state, and effects run from the last process to the first",
       "byte g = 1;" + once("P", "guard g == 1 and Q.a; effect g = g * 5;", "assert b: g == 15;") +
           once("Q", "guard g == 1 and P.a; effect g = g + 2;") + "system sync;",
       2, 1, 1},
      {"each state has guards of its own",
       "byte g; process P { byte own = 1; state a, b; init a; trans a -> b { guard g == own - 1; }, b -> a { guard g "
       "== own; },"
       "-> b { guard g > own; }; } process Q { state a; init a; trans a -> a { effect g = 1 - g; }; } system sync;",
       2, 2, 0},
  });
}

TEST(Dve, Faults) {
  expect_all({
      {"a byte does not wrap",
       "byte x = 255;" + once("P", "effect x = x + 1;") + "system async;",
       1,
       0,
       0,
       {"value out of range: 'x' holds 0 to 255"}},
      {"an int has 16 bits",
       "int x = -32768;" + once("P", "effect x = x - 1;") + "system async;",
       1,
       0,
       0,
       {"value out of range: 'x' holds -32768 to 32767"}},
      {"a constant array has bounds too",
       "const byte k[2] = {1, 2}; byte i = 2;" + once("P", "guard k[i];") + "system async;",
       1,
       0,
       0,
       {"index out of range: 'k' has the indices 0 to 1"}},
      {"an assertion is checked in its state only",
       "byte x;" + once("P", "effect x = 1;", "assert a: x == 0, b: x == 0;") + "system async;",
       2,
       1,
       1,
       {"assertion"}},
  });
}

TEST(Dve, ExpressionsFollowTheTableOfPrecedence) {
  const std::string text =
      "const int K = 2 * 3; byte zero, one = zero + 1, list[K - 3] = {K, 7};"
      "process P { byte own[2] = {4, 5}; state a, b; init b; } system async;";
  for (const char* truth :
       {"(one or zero and zero) == 0", "(one | 2 & 2) == 2", "(one ^ one | one) == 1", "(2 & 2 == 2) == 0",
        "(one << one + one) == 4", "(not zero + one) == 2", "(zero == one < one) == 1", "-7 / (one + 1) == -3",
        "-7 % (one + 1) == -1", "~zero == -1", "zero imply one / zero", "(zero imply zero imply zero) == 0",
        "list[one] == 7 && list[2] == 0 /* so */ && list[0] == K", "P->own[one] == 5 and P.b and !P.a",
        "true + true == 2 || false", "32767 * 2 * one == 65534"}) {
    EXPECT_EQ(explore(text, {{Role::Invariant, truth}}).faults.size(), 0U) << truth;
    EXPECT_EQ(explore(text, {{Role::Invariant, "not (" + std::string(truth) + ")"}}).faults.count("invariant"), 1U)
        << truth;
  }
  EXPECT_TRUE(
      explore(text, {{Role::Define, "K=9"}, {Role::Invariant, "list[0] == 9 and list[5] == 0"}}).faults.empty());
}

}  // namespace
}  // namespace gyre::dve
