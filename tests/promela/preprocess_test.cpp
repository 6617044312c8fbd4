#include <gtest/gtest.h>

#include "gyre/support/files.hpp"
#include "reading.hpp"

namespace gyre::promela {
namespace {

class Preprocess : public ::testing::Test {
 protected:
  std::string write(const std::string& name, const std::string& content) {
    const std::filesystem::path path = folder_.path() / name;
    std::filesystem::create_directories(path.parent_path());
    replace_file(path, content);
    return path.string();
  }

  model::Model read(const std::string& text, model::SourceRequest request = {}) {
    request.path = write("m.pml", text);
    return parse(preprocess(request));
  }

  std::string error(const std::string& text, const model::SourceRequest& request = {}) {
    return refusal([&] { read(text, request); });
  }

  static std::string utf16(const std::string& ascii) {
    std::string bytes = "\xFF\xFE";
    for (const char c : ascii) bytes += {c, '\0'};
    return bytes;
  }

 private:
  ScratchFolder folder_;
};

TEST_F(Preprocess, DefinesIncludesAndEncodings) {
  write("sub, é \xFF\"/a.h", utf16("#include \"../b.h\"\r\n#define A (B + C)"));
  write("b.h", "\xEF\xBB\xBF#define B 2 /* caf\xE9 */\r");
  write("named.h", "byte unix;\n");
  const std::filesystem::path folder = write("sub, é \xFF\"/unused", "");
  const model::Model model = read(
      "#include <a.h>\n#define NAME \"named.h\"\n#include NAME\n#if 0\n#include \"absent\"\ndon't\n#endif\n"
      "byte linux[A]; init { select (unix : 1..B) }",
      {.defines = {"C=3"}, .include_folders = {folder.parent_path().string()}});
  ASSERT_EQ(model.variables.size(), 2U);
  EXPECT_EQ(model.variables[0].name, "unix");
  EXPECT_PRED2(has, model.files[model.variables[0].place.file], "named.h");
  EXPECT_EQ(model.variables[1].size(), 5);
  EXPECT_TRUE(model.warnings.empty());
}

TEST_F(Preprocess, ColumnsSurviveMacrosAndComments) {
  const std::string macros = "#define TWICE(v) ((v) + (v))\n#define BAD missing\n";
  EXPECT_PRED2(has, error(macros + "init { byte x = /* é */   TWICE(1)   +   y }"), "m.pml:3:42: error: 'y'");
  EXPECT_PRED2(has, error(macros + "init { byte x = TWICE(\n  1 ) +   y }"), "m.pml:4:11: error: 'y'");
  const std::string message = error(macros + "init {   1 + BAD }");
  EXPECT_PRED2(has, message, "m.pml:3:14: error: 'missing'");
  EXPECT_PRED2(has, message, "m.pml:2:9: note: in expansion of macro 'BAD'");
  write("lib.h", "\n\tbyte x = y\n");
  EXPECT_PRED2(has, error("#include \"lib.h\"\ninit { skip }"), "lib.h:2:11: error: 'y'");
}

TEST_F(Preprocess, StatementsReadAsTheyWereWritten) {
  const model::Model model = read(
      "#define N (1+1)\n#define BOTH x++; x--\nbyte x\ninline f(v) { v = N }\ninit { x  =  (x+1) % N; BOTH; f(x) }");
  std::vector<std::string> texts;
  texts.reserve(model.statements.size());
  for (const model::Statement& statement : model.statements) texts.push_back(statement.text);
  EXPECT_EQ(texts, (std::vector<std::string>{"x = (x+1) % N", "x++", "x--", "x = N", "-end-"}));
}

TEST_F(Preprocess, PropertiesSeeTheModelsMacros) {
  const model::Model model = read("#define small (x < 3)\nbyte x; init { x++ } // no newline",
                                  {.invariants = {"small", "x != 9"},
                                   .formulas = {"[] small", "<> x"},
                                   .claim_files = {write("claim", "never { do :: small od }")}});
  ASSERT_EQ(model.invariants.size(), 2U);
  EXPECT_EQ(model.invariants[1].name, "invariant_2");
  EXPECT_EQ(model.invariants[0].condition->op, model::Op::Less);
  ASSERT_EQ(model.claims.size(), 3U);
  EXPECT_EQ(model.claims[0].origin, model::Claim::Origin::NeverFile);
  EXPECT_EQ(model.claims[1].text, "[] small");
  EXPECT_EQ(model.claims[2].name, "formula_2");
  EXPECT_PRED2(has, error("byte x; init { x++ }", {.invariants = {"x < y"}}), "--invariant:1:5: error: 'y'");
  EXPECT_PRED2(has, error("init { skip }", {.formulas = {""}}), "--formula:1:1: error: expected an expression");
}

TEST_F(Preprocess, ReportsItsOwnErrorsAndWarnings) {
  EXPECT_PRED2(has, error("\n#include \"absent.h\"\n"), "m.pml:2:10: error: absent.h: No such file");
  EXPECT_PRED2(has, error("#error too few\n"), "m.pml:1:2: error: #error too few");
  EXPECT_PRED2(has, error("#include \"m.pml\"\n"), "nested depth");
  EXPECT_PRED2(has, error("#include \"/dev/null\"\n"), "not a regular file");
  EXPECT_PRED2(has, error("init { skip }", {.defines = {"=3"}}), "-D takes NAME");
  EXPECT_PRED2(has, read("#define N 2\ninit { N }", {.defines = {"N=3"}}).warnings.at(0), "\"N\" redefined");
}

TEST_F(Preprocess, RefusesMacrosThatExplode) {
  std::string text = "#define M0 " + repeat("x", 1000) + "\n";
  for (int i = 1; i < 20; ++i) text += "#define M" + std::to_string(i) + repeat(" M" + std::to_string(i - 1), 8) + "\n";
  EXPECT_PRED2(has, error(text + "M19"), "expand beyond the limit");
}

/// Trails hold a Source, so this form of it must stay readable.
TEST(StoredSource, IsStillRead) {
  const model::Model model = parse({"promela",
                                    {{"m.pml", "#define N 3\nbyte x = N; init { x++ }"}, {"--invariant", "x > N"}},
                                    "#warning 1 0 odd\n#line 2 0\nbyte x = 3; init { x++ }\n"
                                    "#pragma gyre invariant\n#line 1 1\nx > 3\n"});
  EXPECT_EQ(model.statements.at(model.invariants.at(0).statement).text, "x > N");
  EXPECT_EQ(model.variables.at(0).place.line, 2);
  EXPECT_EQ(model.warnings.size(), 1U);
}

}  // namespace
}  // namespace gyre::promela
