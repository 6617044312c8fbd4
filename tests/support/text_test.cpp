#include "gyre/support/text.hpp"

#include <gtest/gtest.h>

#include "gyre/support/diagnostics.hpp"
#include "gyre/support/errors.hpp"

namespace gyre {
namespace {

using namespace std::string_literals;

template <class Unit>
std::string bytes_of(std::basic_string_view<Unit> units, bool big_endian) {
  std::string bytes;
  for (const Unit unit : units) {
    for (std::size_t i = 0; i < sizeof unit; ++i) bytes += char(unit >> 8 * (big_endian ? sizeof unit - 1 - i : i));
  }
  return bytes;
}

std::string errors_of(const Diagnostics& diagnostics) {
  try {
    diagnostics.throw_if_failed();
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

TEST(Text, WideEncodingsGiveUtf8WithOrWithoutAMark) {
  const std::u16string_view utf16 = u"\uFEFFbit b; // é😀\r\n";
  const std::u32string_view utf32 = U"\uFEFFbit b; // é😀\r\n";
  for (const bool big_endian : {false, true}) {
    for (const std::size_t start : {0, 1}) {
      EXPECT_EQ(decode_text(bytes_of(utf16.substr(start), big_endian), "f"), "bit b; // é😀\n");
      EXPECT_EQ(decode_text(bytes_of(utf32.substr(start), big_endian), "f"), "bit b; // é😀\n");
    }
  }
}

TEST(Text, NarrowEncodingsAndLineEnds) {
  EXPECT_EQ(decode_text("\xEF\xBB\xBFx é", "f"), "x é");
  EXPECT_EQ(decode_text("caf\xE9 é \xC0\x80", "f"), "café é À\u0080");
  EXPECT_EQ(decode_text("a\r\nb\rc\n\r\r\nd\x1A", "f"), "a\nb\nc\n\nd");
  EXPECT_EQ(decode_text("", "f"), "");
}

TEST(Text, RefusesWhatIsNotText) {
  EXPECT_THROW(decode_text("plenty of ordinary text\nand then \0"s, "f"), InputError);
  EXPECT_THROW(decode_text("\xFF\xFEx\0y"s, "f"), InputError);
}

TEST(Diagnostics, QuotesTheLineWithACaretAndNotes) {
  const std::string_view text = "one\n\té = two\n";
  Diagnostics diagnostics;
  diagnostics.warning({"m", text, 1, 1}, "odd");
  EXPECT_EQ(errors_of(diagnostics), "");
  diagnostics.error({"m", text, 2, 6}, "bad", {{{"m", text, 1, 0}, "from here"}});
  diagnostics.error({"m", text, 2, 6}, "a consequence");
  EXPECT_EQ(errors_of(diagnostics),
            "m:2:6: error: bad\n    2 | \té = two\n      | \t    ^\nm:1: note: from here\n    1 | one");
  EXPECT_EQ(diagnostics.warnings(), std::vector{"m:1:1: warning: odd\n    1 | one\n      | ^"s});
}

TEST(Diagnostics, ShortensLongLinesAndStopsAfterManyErrors) {
  const std::string text(100000, 'x');
  Diagnostics diagnostics;
  for (std::size_t i = 1; i < Diagnostics::kMaxErrors; ++i) diagnostics.error({"m", text, 1, int(i) * 999}, "bad");
  EXPECT_LT(errors_of(diagnostics).size(), 400 * Diagnostics::kMaxErrors);
  EXPECT_THROW(diagnostics.error({"m", text, 1, 1}, "bad"), InputError);
}

TEST(Diagnostics, SuggestsOnlyCloseNames) {
  EXPECT_EQ(did_you_mean("conut", {"mount", "count", "x"}), "; did you mean 'count'?");
  EXPECT_EQ(did_you_mean("n", {"x", "N"}), "; did you mean 'N'?");
  EXPECT_EQ(did_you_mean("y", {"x", "yellow"}), "");
}

}  // namespace
}  // namespace gyre
