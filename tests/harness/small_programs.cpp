#include "small_programs.hpp"

#include <fmt/core.h>

#include <cstdlib>
#include <random>
#include <stdexcept>
#include <vector>

namespace gyre::harness {
namespace {

class Writer {
 public:
  explicit Writer(std::uint64_t seed)
      : random_(seed), processes_(2 + below(2)), spawns_(chance(30)), exotic_(chance(35)), lively_(chance(60)) {}

  std::string program() {
    std::string text = "byte g0, g1, g2, a[4], unread;\n";
    text += fmt::format("chan c[3] = [{}] of {{ byte }};\nchan r = [0] of {{ byte }};\n", 1 + below(2));
    std::string starts = chance(40) ? "c[0]!1; " : "";
    for (self_ = 0; self_ < processes_; ++self_) {
      labelled_ = false;
      const std::string body = sequence(2);
      const bool loops = chance(55);
      const std::string provided =
          exotic_ && chance(10) ? " provided (" + one_of({"g0 != 1", "g1 < 2", "a[1] == 0"}) + ")" : "";
      const std::string locals =
          spawns_ ? "" : fmt::format("chan from = c[{}], to = c[{}]; ", self_, (self_ + 1) % processes_);
      text += fmt::format("{}proctype p{}({}){} {{\n  byte x, y; {}\n  {}{}\n}}\n",
                          spawns_                    ? ""
                          : self_ == 0 && chance(20) ? "active [2] "
                                                     : "active ",
                          self_, spawns_ ? "chan from, to" : "", provided, locals,
                          loops ? fmt::format("{}do :: {} {} od", chance(50) ? "end: " : "", body,
                                              chance(30) ? ":: " + sequence(1) : "")
                                : body,
                          labelled_ ? "" : ";\n  mark: assert(x + y != 3)");
      starts += fmt::format("run p{}(c[{}], c[{}]); ", self_, self_, (self_ + 1) % processes_);
    }
    if (spawns_) text += chance(50) ? "init { atomic { " + starts + "} }\n" : "init { " + starts + "}\n";
    if (!spawns_ && chance(40)) text += "init { c[0]!1 }\n";
    return text + "ltl property { " + formula(1 + below(2)) + " }\n";
  }

 private:
  int below(int limit) { return int(random_() % limit); }
  bool chance(int percent) { return below(100) < percent; }
  std::string one_of(const std::vector<std::string>& options) { return options[below(int(options.size()))]; }

  std::string variable() {
    if (chance(50)) return one_of({"x", "y"});
    if (chance(60)) return one_of({fmt::format("g{}", self_), "a[_pid % 4]", fmt::format("a[{}]", self_)});
    return one_of({"g0", "g1", "g2", "a[x]", "a[1]"});
  }

  std::string value() {
    const std::string source = variable();
    return chance(30) ? std::to_string(below(3))
                      : one_of({source, "(" + source + " + 1) % 3", one_of({"g0", "g1", "a[1]"})});
  }

  std::string condition() {
    if (exotic_ && chance(15))
      return one_of({"len(from) > 0", "len(to) == 0", "from?[1]", "_nr_pr > 2", "timeout", "p0@mark", "p0:x == 1"});
    const std::string left = variable();
    const std::string relation = one_of({" == ", " != ", " < "});
    return left + relation + std::to_string(1 + below(2));
  }

  std::string assignment() {
    const std::string target = variable();
    return target + " = " + value();
  }

  /// An assertion whose outcome depends on when a shared variable is read.
  std::string probe() {
    const std::string source = one_of({"g0", "g1", "a[1]"});
    return fmt::format("assert({} != {})", source, 1 + below(2));
  }

  std::string simple() {
    const int kind = below(100);
    if (lively_ && kind >= 42 && (kind < 50 || kind >= 62) && chance(70)) return assignment();
    if (kind < 5) return probe();
    if (kind < 42) return assignment();
    if (kind < 50) return "(" + condition() + ")";
    if (kind < 58) return fmt::format("assert(x + 3 * y != {})", 1 + below(8));
    if (kind < 62) return one_of({"unread = (unread + 1) % 2", "skip"});
    if (kind < 76) return one_of({"to!", "to!", "to!", "to!", "c[0]!", "to!!"}) + std::to_string(below(3));
    if (kind < 93) return one_of({"from?x", "from?y", "from?_", "from?x", "from?1", "c[1]?y", "from??1", "from?<x>"});
    return exotic_ ? one_of({"r!x", "r?y", "r?1"}) : assignment();
  }

  std::string statement(int depth) {
    if (depth == 0 || chance(68)) return simple();
    const std::string first = sequence(depth - 1);
    const std::string second = sequence(depth - 1);
    const std::string guard = condition();
    switch (below(exotic_ ? 8 : 6)) {
      case 0: return fmt::format("if :: {} :: {} fi", first, second);
      case 1: return fmt::format("if :: {} -> {} :: else -> {} fi", guard, first, second);
      case 2: return fmt::format("atomic {{ {}; {} }}", first, simple());
      case 3: return fmt::format("d_step {{ {} -> {} }}", guard, assignment());
      case 4: return fmt::format("do :: x < 2 -> x++; {} :: x >= 2 -> break od", first);
      case 5: return fmt::format("do :: y = 1 - y % 2 :: {} -> break od", guard);
      case 6:
        return fmt::format("{{ {{ skip; {} }} unless {{ {} }} }}", first, one_of({guard, "from?x", "r?y", "r!1"}));
      default: return fmt::format("if :: {} :: else -> {} fi", one_of({"from?x", "to!1"}), second);
    }
  }

  std::string sequence(int depth) {
    std::string text = statement(depth);
    for (int more = below(depth + 2); more > 0; --more) {
      const bool labels = depth == 2 && !labelled_ && chance(50);
      labelled_ |= labels;
      text += (labels ? "; mark: " : "; ") + statement(depth);
    }
    return text;
  }

  std::string formula(int depth) {
    if (depth == 0)
      return one_of({"(g0 == 1)", "(g0 != 1)", "(g1 == 0)", "(g1 > 0)", "(g2 < 2)", "(a[1] == 1)", "(len(c[1]) > 0)",
                     "p1@mark", "(p1:y == 0)"});
    const std::string left = formula(depth - 1);
    const std::string right = formula(depth - 1);
    return "(" +
           one_of({"[] " + left, "<> " + left, "[] <> " + left, "[] <> " + left, "<> " + left, "<> [] " + left,
                   left + " U " + right, "[] (" + left + " -> <> " + right + ")", left + " || " + right}) +
           ")";
  }

  std::mt19937_64 random_;
  int processes_;
  bool spawns_;
  bool exotic_;
  bool lively_;  ///< Few statements can block, so runs get far.
  int self_ = 0;
  bool labelled_ = false;
};

}  // namespace

std::string small_program(std::uint64_t seed) { return Writer(seed).program(); }

Seeds::Seeds(std::uint64_t usual) : end(first + usual) {
  const char* given = std::getenv("GYRE_SEEDS");
  if (given == nullptr) return;
  const std::string text = given;
  if (text.find(':') == std::string::npos) throw std::invalid_argument("GYRE_SEEDS must be FIRST:COUNT");
  first = std::stoull(text);
  end = first + std::stoull(text.substr(text.find(':') + 1));
}

}  // namespace gyre::harness
