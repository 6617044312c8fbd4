#include "gyre/cimp/cimp.hpp"

#include <gtest/gtest.h>

#include "rules.hpp"
#include "syntax/exploration.hpp"

namespace gyre::cimp {
namespace {

using syntax::complaint;
using syntax::Exploration;
using syntax::repeated;
using syntax::Role;
using syntax::source_of;
using Faults = std::set<std::string>;

Exploration explore(const std::string& language, const std::string& text, const syntax::Sections& more = {}) {
  return Exploration(parse(source_of(language, text, more)));
}

std::vector<int> list_in(const Exploration& found, const Exploration::State& state, const std::string& name,
                         int owner) {
  std::vector<int> list(found.value(state, name + ".length", owner));
  for (int i = 0; i < std::ssize(list); ++i) list[i] = found.value(state, name + "[]", owner, i);
  return list;
}

rules::Variables variables_in(const Exploration& found, const Exploration::State& state, int owner) {
  return {found.value(state, "x", owner), found.value(state, "y", owner), list_in(found, state, "xs", owner)};
}

TEST(RandomCimp, ReachesTheStatesThatTheRulesGive) {
  std::mt19937 random(1);
  int communicating = 0;
  for (int round = 0; round < 400; ++round) {
    std::string text = "type V = -1..2; channel tell : V; channel ask : V -> V history last 2;\n";
    std::vector<std::shared_ptr<const rules::Command>> processes;
    for (int p = 0; p < 2 + round % 2; ++p) {
      processes.push_back(rules::random_command(random, 2 + round % 7, true));
      text += "process p" + std::to_string(p) + " { var x, y : V = 0; var xs : list[2] of V = [];\n" +
              processes.back()->text + "}\n";
    }
    SCOPED_TRACE(text);
    const Exploration found = explore("cimp", text);
    std::set<std::string> states;
    bool communicates = false;
    for (const Exploration::State& state : found.states) {
      std::string description;
      for (int p = 0; p < std::ssize(processes); ++p) {
        const std::vector<std::string>& labels = found.location(state, p).labels;
        description += rules::describe({labels.begin(), labels.end()}, variables_in(found, state, p));
      }
      const std::vector<int> questions = list_in(found, state, "history(ask)", model::kNone);
      const std::vector<int> answers = list_in(found, state, "history(ask, 2)", model::kNone);
      for (std::size_t i = 0; i < questions.size(); ++i)
        description += std::to_string(questions[i]) + ">" + std::to_string(answers.at(i)) + " ";
      communicates |= !questions.empty();
      states.insert(description);
    }
    const rules::Outcome expected = rules::reachable_states(processes);
    ASSERT_EQ(states, expected.states);
    ASSERT_LE(found.states.size(), expected.configurations);
    ASSERT_EQ(!found.faults.empty(), expected.fails);
    communicating += communicates ? 1 : 0;
  }
  EXPECT_GT(communicating, 50);
}

TEST(RandomImp, EndsWhereTheBigStepDoes) {
  std::mt19937 random(2);
  for (int round = 0; round < 400; ++round) {
    const auto program = rules::random_command(random, 1 + round % 8, false);
    const std::string text =
        "var x, y : -1..2; var xs : list[2] of -1..2 = [1]; post old(x) + old(y) < 9; begin " + program->text + " end";
    SCOPED_TRACE(text);
    std::set<std::tuple<int, int, rules::Variables>> expected;
    bool fails = false;
    for (int x = rules::kLeast; x <= rules::kMost; ++x) {
      for (int y = rules::kLeast; y <= rules::kMost; ++y) {
        try {
          if (rules::Variables variables{x, y, {1}}; rules::run(*program, variables)) expected.emplace(x, y, variables);
        } catch (const rules::Undefined&) {
          fails = true;
        }
      }
    }
    const Exploration found = explore("imp", text);
    std::set<std::tuple<int, int, rules::Variables>> results;
    for (const Exploration::State& state : found.states) {
      if (!found.location(state, 0).valid_end) continue;
      results.emplace(found.value(state, "old(x)"), found.value(state, "old(y)"),
                      variables_in(found, state, model::kNone));
    }
    ASSERT_TRUE(results == expected);
    ASSERT_EQ(!found.faults.empty(), fails);
  }
}

TEST(Cimp, CountsAndFaults) {
  const std::string big =
      "var a : 0..2147483647 = 2147483647; var n : -2147483647 - 1..0 = -2147483647 - 1; var b : bool = true;";
  const struct {
    const char* language;
    std::string text;
    std::size_t states;
    std::size_t deadlocks;
    Faults faults;
  } cases[] = {
      // 1 + 2 + 4 lists, 3 colours and 2 truths, before and after the step.
      {"imp", "var l : list[2] of 3..4; var c : {r, g, b}; var t : bool; begin skip end", 84, 0},
      {"imp", "var x, y : 0..3; pre x < y; begin skip end", 12, 0},
      {"imp", "var x : 0..99 = 0; begin x :in 10..59, assume x mod 2 = 0 end", 26, 0},
      {"imp", "var l : list[2] of bool = []; begin l :in list[2] of bool end", 8, 0},
      {"imp",
       "var l : list[2] of 0..1; post l[0] = old(l)[1] and l[1] = old(l)[0]; pre length(l) = 2; begin l := [l[1], "
       "l[0]] end",
       8, 0},
      {"imp", "var x, y : 0..1; post x = old(y) and y = old(x); begin pick t in {x}, x := y, y := t end", 8, 0},
      {"imp", "var l : list[2] of 0..5 = [1, 2]; post l = [1, 5]; begin l[1] := 5 end", 2, 0},
      {"imp",
       "var x : 0..3 = 0; post x = 2; begin while x < 3 invariant x < 3 invariant x >= 0 do x := x + 1 od end",
       8,
       0,
       {"loop_invariant", "postcondition"}},
      {"imp", "var x : 0..1; begin assert x = 0 end", 4, 0, {"assertion"}},
      {"imp", "var x : 0..1 = 1; begin x := x + 1 end", 1, 0, {"value out of range: 'x' holds 0 to 1"}},
      {"imp",
       "var l : list[1] of bool = [true]; begin l := l @ l end",
       1,
       0,
       {"list too long: 'l' has room for 1 element"}},
      {"imp",
       "var l : list[1] of bool = []; invariant i: hd(l); begin skip end",
       2,
       0,
       {"the list is empty in 'hd(l)'"}},
      {"imp", big + "begin b := a + 1 > 0 end", 1, 0, {"the value of 'a + 1' does not fit in 32 bits"}},
      {"imp", big + "begin b := a * a > 0 end", 1, 0, {"the value of 'a * a' does not fit in 32 bits"}},
      {"imp", big + "begin b := -n > 0 end", 1, 0, {"the value of '-n' does not fit in 32 bits"}},
      {"imp", big + "begin b := n div -1 > 0 end", 1, 0, {"the value of 'n div -1' does not fit in 32 bits"}},
      {"imp", big + "post b; begin b := a - 1 + 1 = a and n + a = -1 and a * -1 - 1 = n and n mod a = a - 1 end", 2, 0},
      {"cimp", "channel c; process p { c ! () } process q { loop do c ? () od }", 2, 1},
      {"cimp", "channel c; process p { c ! () } process q { idle l; loop do {l} c ? () od }", 2, 0},
      {"cimp", "channel c; process p { c ! () [] c ? () }", 1, 1},
      {"cimp",
       "channel c : 0..1 history 1; process p { c ! 0; c ! 1 } process q { loop do response c od }",
       2,
       0,
       {"list too long: the history of 'c' has room for 1 element"}},
      {"cimp",
       "channel c : 0..1; process p { c ! 2 } process q { response c }",
       1,
       0,
       {"value out of range: field 1 of the message holds 0 to 1"}},
      {"cimp",
       "channel a, b; history 2; process p { a ! (); b ! () } process q { a ? (); b ? () }"
       "invariant order: history() <= [a, b] and (terminated(p) <-> length(history()) = 2);",
       3, 0},
      {"cimp",
       "type L = list[2] of 0..3; channel c : (L, bool) -> L;"
       "process p { var l : L = [1]; request c(l, true) as r with l := r }"
       "process q { response c(k, t) when t with pick n in 2..3 reply k @ [n] }"
       "invariant i: terminated(q) -> p.l in {[1, 2], [1, 3]};",
       3, 0},
      {"cimp",
       "channel c : 0..1; process p { var l : list[1] of 0..1 = []; c ! hd(l) when l != [] [] skip } process q { idle "
       "r; {r} response c }",
       2, 0},
  };
  for (const auto& expected : cases) {
    SCOPED_TRACE(expected.text);
    const Exploration found = explore(expected.language, expected.text);
    EXPECT_EQ(found.states.size(), expected.states);
    EXPECT_EQ(found.deadlocks, expected.deadlocks);
    EXPECT_EQ(found.faults, expected.faults);
  }
}

TEST(Cimp, Expressions) {
  const std::string text =
      "const K = 2; def sum(s) = if s = [] then 0 else hd(s) + sum(tl(s)); def total = sum(p.l);"
      "process p { var l : list[4] of 0..9 = [3, 1, 4]; var n : 0..9 = K; var c : {r, g} = g; loop do {a} skip [] {b} "
      "skip od }";
  for (const char* truth : {"total = 8", "forall e in p.l : e > 0", "exists i in 0..p.n : p.l[i] = 4",
                            "not exists i in 0..p.n - 1 : p.l[i] = 4", "forall t in bool : t or not t", "p.c > r",
                            "[3, 1] < p.l and not p.l < p.l and p.l >= []", "-7 div p.n = -4 and -7 mod p.n = 1",
                            "false -> false -> false", "true or false and false", "min(p.n, 1) + max(p.n, 1) = 3",
                            "p.n in 1..2", "at(p, a) and at(p, b) and not terminated(p)", "p.n = 2 or hd([]) = 0"}) {
    EXPECT_EQ(explore("cimp", text, {{Role::Invariant, truth}}).faults, Faults{}) << truth;
    EXPECT_EQ(explore("cimp", text, {{Role::Invariant, "not (" + std::string(truth) + ")"}}).faults,
              Faults{"invariant"})
        << truth;
  }
  EXPECT_EQ(explore("cimp", text, {{Role::Define, "K=7"}, {Role::Invariant, "p.n = 7"}}).faults, Faults{});
  const model::Claim claim =
      parse(source_of("cimp", text, {{Role::Formula, "[] (p.l = [] -> [] <> [] != p.l)"}})).claims.at(0);
  EXPECT_EQ(claim.atom_texts, (std::vector<std::string>{"p.l = []", "[] != p.l"}));
}

TEST(Cimp, ErrorsNameThePlaceAndTheCause) {
  const auto process = [](const std::string& body, const std::string& more = "") {
    return "channel c : 0..1; channel d : bool -> bool; process p { var x : 0..1; var l : list[2] of bool;\n" + body +
           " }" + more;
  };
  const std::pair<std::string, std::string> cases[] = {
      {process("x := true"), "m:2:6: error: expected an integer, but this is a boolean"},
      {process("l := [1]"), "expected a list of booleans, but this is a list of integers"},
      {process("if x then skip fi"), "expected a boolean, but this is an integer"},
      {process("z := 1; x := w"), "there is no variable 'z'"},
      {process("z := 1; x := w"), "there is no name 'w'"},
      {process("x := lenght(l)"), "did you mean 'length'?"},
      {process("x := length(l, l)"), "'length' takes 1 argument, but has 2"},
      {process("x = 1"), "expected ':=' or ':in', but found '='"},
      {process("skip skip"), "expected ';' or '}'"},
      {process("x := 0..1"), "expected a value, but this is a set"},
      {process("x :in 1"), "expected a set"},
      {process("x[0] := 1"), "'x' is not a list"},
      {process("x := p.x"), "only a property can look at"},
      {process("assume 0 < x < 1"), "expected a boolean"},
      {process("x ! 1"), "'x' is not a channel"},
      {process("c ! (0, 1)"), "the question on 'c' has 1 value, but here it has 2"},
      {process("response d(q)"), "the answer on 'd' has 1 value, but here it has 0"},
      {process("request c(0) as a"), "the answer on 'c' has 0 values"},
      {process("response c(x)"), "'x' already has a meaning"},
      {process("response c(q) with q := 1"), "'q' names a value, not a variable"},
      {process("{a} loop do skip od"), "only a command that takes a step has a label"},
      {process("{here} skip", "invariant i: at(p, hear);"), "there is no label 'hear'"},
      {process("skip", "invariant i: x = 0;"), "'x' belongs to a process; write 'p.x'"},
      {process("skip", "invariant i: history(c) = [];"), "'c' keeps no history"},
      {process("skip", "invariant i: true; ltl i: true;"), "'i' is already declared"},
      {process("var y : 0..1 = 2; skip"), "outside the type of 'y', which is 0..1"},
      {process("var y : 0..1 = x; skip"), "must be a constant"},
      {process("var y : 3..1; skip"), "the end of this range must be from 3"},
      {process("var y : nat; skip"), "there is no type 'nat'"},
      {process("var c : bool; skip"), "'c' is already declared"},
      {"var x : bool;", "CIMP has no shared variables"},
      {"const K = 1 div 0;" + process("skip"), "division by zero in '1 div 0'"},
      {"", "expected a process, but found the end of the input"},
      {"def f(n) = if n = 0 then 0 else f(n - 1);" + process("x := f(x)"), "'f' recurs more than 100 times"},
      {"def f(n) = if n <= 0 then 1 else f(n - 1) + f(n - 1);" + process("x := f(60)"), "too large"},
      {"def f(n) = n + n;" + process("x := " + repeated("f(", 60) + "x" + repeated(")", 60)), "too large"},
      {process("assume forall i in 0..2000000000 : i != x"), "too large"},
      {process(repeated("(", 100'000)), "nested more than 200 levels"},
      {process("x := " + repeated("[", 100'000)), "nested more than 1000 levels"},
  };
  for (const auto& entry : cases) {
    EXPECT_PRED_FORMAT2(testing::IsSubstring, entry.second, complaint([&] { parse(source_of("cimp", entry.first)); }));
  }
}

}  // namespace
}  // namespace gyre::cimp
