#include <fmt/core.h>
#include <gtest/gtest.h>

#include <array>

#include "reading.hpp"

namespace gyre::promela {
namespace {

/// Each edge as "statement>target", with "+" if it keeps control and "[a,b)" for the edges that it yields to.
std::string shape(const std::string& body) {
  const model::Model model = parse_text("byte x, y; init { " + body + " }");
  std::string text;
  for (const model::Location& location : model.process_types[0].locations) {
    if (!text.empty()) text += " |";
    for (const model::Edge& edge : location.edges) {
      text += fmt::format(" {}>{}{}", edge.statement == model::kNone ? "." : model.statements[edge.statement].text,
                          edge.target, edge.keeps_control ? "+" : "");
      for (const model::EdgeRange& range : edge.yields_to) text += fmt::format("[{},{})", range.first, range.last);
    }
  }
  return text.substr(1, text.size() - 1);
}

TEST(ControlFlow, HasSpinsControlPoints) {
  EXPECT_EQ(shape("goto b; a: x; b: goto a"), "x>0");
  EXPECT_EQ(shape("do :: break :: x od"), "break>1 x>0 | -end->1");
  EXPECT_EQ(shape("if :: else :: x fi"), "x>1 else>1[0,1) | -end->1");
  EXPECT_EQ(shape("atomic { x; if :: y :: !y fi }"), "x>1+ | y>2 !y>2 | -end->2");
  EXPECT_EQ(shape("if :: y :: d_step { if :: x :: !y fi; y++ } fi"), "y>1 x>2+ !y>2+[1,2) | -end->1 | y++>1");
  EXPECT_EQ(shape("{ x++; x-- } unless y"), "y>1 x++>2[0,1) | -end->1 | y>1 x-->1[0,1)");
  EXPECT_EQ(shape("if :: x; skip; skip; y fi"), "x>1 | skip>2 | y>3 | -end->3");
  EXPECT_EQ(shape("x; byte late = 2"), "x>1 | byte late = 2>2 | -end->2");
}

TEST(ControlFlow, ANewlineEndsAStatementUnlessAnOperatorFollows) {
  EXPECT_EQ(shape("x\n-y"), "x>1 | -y>2 | -end->2");
  EXPECT_EQ(shape("x\n!y"), "x>1 | !y>2 | -end->2");
  EXPECT_EQ(shape("x\n&& y\n|| (x\n- 1)"), "x && y || (x - 1)>1 | -end->1");
}

std::string prefix_form(const ltl::Formula& formula, const model::Claim& claim) {
  constexpr std::array kNames = {"1", "0", "", "!", "&", "|", "->", "<->", "X", "G", "F", "U", "W", "V"};
  if (formula.op == ltl::Formula::Op::Atom) return "'" + claim.atom_texts[formula.atom] + "'";
  std::string text = kNames.at(std::size_t(formula.op));
  for (const ltl::Formula& arg : formula.args) text += " " + prefix_form(arg, claim);
  return text;
}

TEST(Formulas, FollowSpinsPrecedence) {
  for (const auto& [text, expected] : std::vector<std::pair<std::string, std::string>>{
           {"[]<>p -> <>[]q", "-> G F 'p' F G 'q'"},
           {"[] p U q && X !p", "& U G 'p' 'q' X ! 'p'"},
           {"p -> q -> p <-> q", "<-> -> -> 'p' 'q' 'p' 'q'"},
           {"always p == 1 implies (p weakuntil q release true)", "-> G 'p == 1' V W 'p' 'q' 1"},
           {"<> (p && q < 2) \\/ [] (p -> 1 : q)", "| F '(p && q < 2)' G '(p -> 1 : q)'"},
           {"[] (c?[1] -> <> P[0]@L) W P:v", "W G -> 'c?[1]' F 'P[0]@L' 'P:v'"},
       }) {
    const model::Model model =
        parse_text("ltl { " + text + " } byte p, q; chan c = [1] of { bit }; active proctype P() { bit v; L: skip }");
    EXPECT_EQ(prefix_form(model.claims.at(0).formula, model.claims[0]), expected);
    EXPECT_EQ(model.claims[0].name, "ltl_0");
  }
}

TEST(Formulas, ShareEqualAtomsOnly) {
  const model::Model model = parse_text("active proctype P() { a: skip; b: skip } ltl { P@a U P@b U !P@a }");
  EXPECT_EQ(model.claims.at(0).atom_texts, (std::vector<std::string>{"P@a", "P@b"}));
}

TEST(Variables, RecordsAreSplitIntoFields) {
  const model::Model model =
      parse_text("typedef P { byte k[3] = { 4, 5 }; bit on }; typedef B { P p[2] }; B box; init { skip }");
  ASSERT_EQ(model.variables.size(), 2U);
  EXPECT_EQ(model.variables[0].name, "box.p[].k[]");
  std::string values;
  for (const model::Expr& value : model.variables[0].initial) values += std::to_string(value->value);
  EXPECT_EQ(values, "455455");
  EXPECT_EQ(model.variables[1].dimensions, std::vector{2});
}

TEST(Variables, BitArraysHoldBytesOnlyIfTheyMust) {
  const std::string text = "bit a[2], b[2], c[2]; init { a[0] = !b[0]; a[1] = a[0]; c[0] = b[1]; b[1] = 2 }";
  const model::Model model = parse_text(text);
  EXPECT_EQ(model.variables[0].type.max, 1);
  EXPECT_EQ(model.variables[1].type.max, 255);
  EXPECT_EQ(model.variables[2].type.max, 255);
  EXPECT_EQ(parse({"promela", {}, text, true}).variables[1].type.max, 1);
}

}  // namespace
}  // namespace gyre::promela
