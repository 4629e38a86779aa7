#include "core/text.hpp"

#include "core/number_table.hpp"
#include "support/support.hpp"

namespace fluxlink::test {
namespace {

TEST(Text, EveryEncodingReadsTheSame) {
  const std::string clean = "R1 a b 1\u00B5\nend\n";
  EXPECT_EQ(decode_text("\xEF\xBB\xBF" + with_crlf(clean)), clean);
  EXPECT_EQ(decode_text("R1 a b 1\xB5\rend\r"), clean);
  EXPECT_EQ(decode_text(as_utf16("R1 a b 1\xB5\r\nend\r\n")), clean);
  EXPECT_EQ(decode_text(as_utf16("R1 a b 1\xB5\nend\n").substr(2)), clean);
  EXPECT_EQ(decode_text(std::string("\xFE\xFF\xD8\x3D\xDE\x00", 6)), "\U0001F600");
  EXPECT_EQ(decode_text("a\u00A0\u22121"), "a -1");
}

TEST(Text, NumbersAreWholeAndFinite) {
  EXPECT_EQ(parse_number("+1.5e3"), 1500);
  for (const char* text : {"", "1.5 T", "nan", "inf", "1e999", "+-1"}) {
    EXPECT_FALSE(parse_number(text)) << text;
  }
}

TEST(Text, AMisspeltNameGetsItsNearestMatch) {
  EXPECT_EQ(suggest("Stater", {"Rotor", "Stator"}, "The mesh has"),
            "; did you mean \"Stator\"? The mesh has: Rotor, Stator");
  EXPECT_EQ(suggest("Magnet", {"Rotor", "Stator"}, "The mesh has"),
            ". The mesh has: Rotor, Stator");
}

TEST(Text, QuotingDisarmsTerminalCodes) {
  EXPECT_EQ(quote("a\x1B[2J"), "\"a?[2J\"");
}

TEST(NumberTable, SeparatorsAndDecimalMarksAreFound) {
  for (const char* text :
       {"1.5,2000\n2.5,3000\n", "1,5;2000\n2,5;3000\n", "1,5\t2.000\n2,5\t3.000\n",
        "  1.5   2000\n\n  2.5\t3000 # note\n", "\"1,5\",\"2000\"\n\"2,5\",\"3000\"\n",
        "Title;;\n;1.5;2,000;\n;;\n;2.5;3,000;\nSource: a data sheet", "1,5 2000\n2,5 3000",
        "x,y,notes\n1.5,2000,checked\n2.5,3000,\n"}) {
    const NumberTable table = parse_number_table(text, "t.csv");
    ASSERT_EQ(table.rows.size(), 2) << text;
    EXPECT_THAT(table.rows[0].values, ElementsAre(1.5, 2000)) << text;
    EXPECT_THAT(table.rows[1].values, ElementsAre(2.5, 3000)) << text;
  }
}

TEST(NumberTable, NoRowIsDroppedOrGuessedSilently) {
  const auto refused = [](const char* text) {
    return refusal([&] { parse_number_table(text, "t.csv"); });
  };
  EXPECT_THAT(refused("1,2\n3,n/a\n5,6\n"), HasSubstr("t.csv:2: expected 2 numbers"));
  EXPECT_THAT(refused("1,2\n3,4\n5\n"), HasSubstr("t.csv:3: expected 2 numbers"));
  EXPECT_THAT(refused("1O,2\n3,4\n5,6\n"), HasSubstr("t.csv:1: expected 2 numbers"));
  EXPECT_THAT(refused("10;1,200\n20;1,400\n"), HasSubstr("thousands or decimals"));
  EXPECT_THAT(refused("just words\n"), HasSubstr("no row of two or more numbers"));
}

}  // namespace
}  // namespace fluxlink::test
