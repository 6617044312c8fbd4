#include <fmt/core.h>

#include <random>

#include "syntax/exploration.hpp"
#include "syntax/reductions.hpp"

namespace gyre::dve {
namespace {

std::string random_system(std::mt19937& random, bool synchronous) {
  const auto one_of = [&](const std::vector<const char*>& options) {
    return std::string(options[random() % options.size()]);
  };
  std::string text = synchronous ? "byte g;\n" : "byte g; channel c; channel {byte} q[1];\n";
  for (int p = 0; p < 3; ++p) {
    text += fmt::format("process P{} {{ byte n; state a, b, d; init a; ", p);
    text += one_of({"", "", "commit b;", "commit b, d;", "assert d: n != 1;"}) + " trans ";
    for (const char* from : {"a", "a", "b", "d"}) {
      text += from + one_of({" -> a {", " -> b {", " -> d {"});
      text += one_of({"", "", "", "", "guard g != 1;", "guard n == 0;", "guard not P1.b;", "guard P2->n < 2;"});
      if (!synchronous)
        text += one_of({"", "", "", "", "sync c!n;", "sync c?n;", "sync c?g;", "sync q!1;", "sync q?n;"});
      text += one_of({"", "", "effect n = (n + 1) % 3;", "effect n = g;", "effect g = (g + n + 1) % 3;"}) + "},\n";
    }
    text.replace(text.size() - 2, 1, "; }");
  }
  return text + (synchronous ? "system sync;" : "system async;");
}

TEST(RandomDve, ReductionsChangeNoVerdict) {
  std::mt19937 random(1);
  for (int round = 0; round < 100 && !HasFailure(); ++round) {
    const std::string text = random_system(random, round % 3 == 0);
    SCOPED_TRACE(text);
    const syntax::Sections properties{{syntax::Role::Formula, "[] (P0.b -> <> g == 0)"},
                                      {syntax::Role::Formula, "[] not (P0.d and P1->n == 2)"}};
    syntax::expect_same_violations_when_reduced(syntax::source_of("dve", text, properties), round % 4 == 0);
  }
}

}  // namespace
}  // namespace gyre::dve
