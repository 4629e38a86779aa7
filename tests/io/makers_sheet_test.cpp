// B-H tables as steel makers and other programs write them.

#include <fmt/core.h>

#include "core/constants.hpp"
#include "core/text.hpp"
#include "fe/material/bh_table.hpp"
#include "support/mutate.hpp"
#include "support/support.hpp"

namespace fluxlink::test {
namespace {

const std::vector<fe::BhPoint> steel = {{0, 0}, {100, 0.5}, {300, 1.2}, {2000, 1.6}, {10000, 1.8}};
const std::string steel_rows = "100,0.5\n300,1.2\n2000,1.6\n10000,1.8\n";

void expect_steel(const std::string& text) {
  SCOPED_TRACE(text);
  const std::vector<fe::BhPoint> read = fe::parse_bh_table(text, "bh.csv", no_warning);
  ASSERT_EQ(read.size(), steel.size());
  for (std::size_t k = 0; k < steel.size(); ++k) {
    EXPECT_NEAR(read[k].h, steel[k].h, 1e-6);
    EXPECT_NEAR(read[k].b, steel[k].b, 1e-9);
  }
}

std::string refused(const std::string& text) {
  SCOPED_TRACE(text);
  return refusal([&] { fe::parse_bh_table(text, "bh.csv", [](const std::string&) {}); });
}

std::string warned(const std::string& text) {
  Warnings warnings;
  fe::parse_bh_table(text, "bh.csv", warnings.sink());
  return warnings.text;
}

const std::string sheet =
    "Grade 35X300\n"
    "No.;H (A/m);B at 400 Hz (T);B at 50 Hz (T)\n"
    "1;100;0,3;0,5\n2;300;1,0;1,2\n3;2000;1,55;1,6\n4;10000;;1,8\n"
    "\nSpecific total loss\n"
    "B (T);P at 50 Hz (W/kg);P at 400 Hz (W/kg)\n"
    "0,5;0,4;5,5\n1,0;1,2;19\n1,5;2,7;45\n";

TEST(MakersSheet, GivesItsCurveAtTheLowestFrequency) {
  expect_steel(sheet);
  expect_steel("At 400 Hz\nH (A/m),B (T)\n100,0.3\n300,1\n2000,1.5\n\nAt 50 Hz\nH (A/m),B (T)\n" +
               steel_rows);
  expect_steel(
      "f (Hz),H (A/m),B "
      "(T)\n200,100,0.4\n200,300,1.1\n50,100,0.5\n50,300,1.2\n50,2000,1.6\n50,10000,1.8\n");
  expect_steel("1,100,0.5\n2,300,1.2\n3,2000,1.6\n4,10000,1.8\n");
  expect_steel("\"H (kA_per_meter)\",\"B (mTesla)\"\n0.1,500\n0.3,1200\n2,1600\n10,1800\n");
  expect_steel("H [A_per_meter],B [tesla]\n" + steel_rows);
}

TEST(MakersSheet, ReadsTheSameWhereverItsOtherColumnsAndTablesStand) {
  std::mt19937 random(14);
  const auto maybe = [&] { return random() % 2 == 0; };
  for (int trial = 0; trial < 500; ++trial) {
    using Column = std::vector<std::string>;
    std::vector<Column> columns = {{"H (A/m)", "100", "300", "2000", "10000"},
                                   {"B 50 Hz (T)", "0.5", "1.2", "1.6", "1.8"}};
    if (maybe()) columns.push_back({"B 1 kHz (T)", "0.2", "0.8", "1.5", maybe() ? "" : "1.79"});
    if (maybe()) columns.push_back({"Loss (W/kg)", "0.4", "1.7", "3.1", maybe() ? "#N/A" : "4"});
    if (maybe()) columns.push_back({"mu_r", "3979", "3183", "637", "143"});
    std::ranges::shuffle(columns, random);
    if (maybe()) columns.insert(columns.begin(), {"Index", "1", "2", "3", "4"});
    const std::string separator(1, ",;\t"[random() % 3]);
    std::string text;
    for (int row = 0; row < 5; ++row) {
      Column cells;
      for (const Column& column : columns) cells.push_back(column[row]);
      text += join(cells, separator) + "\n";
    }
    const std::string losses =
        fmt::format("Core loss\nB (T){0}P (W/kg)\n1{0}1.2\n1.5{0}2.7\n", separator);
    if (maybe()) text.insert(maybe() ? 0 : text.size(), "\n" + losses + "\n");
    expect_steel(text);
    ASSERT_FALSE(HasFailure());
  }
}

TEST(MakersSheet, ADamagedOneGivesARisingCurveOrIsRefused) {
  expect_no_other_failure(sheet, "bh.csv", 10000, [](const std::string& bytes) {
    const fe::BhCurve curve(
        fe::parse_bh_table(decode_text(bytes), "bh.csv", [](const std::string&) {}));
    ASSERT_GT(curve.at(1).slope, 0) << bytes;
  });
}

TEST(BhHeading, ThatIsNotUnderstoodIsNeverIgnored) {
  for (const char* heading : {"H (A/m) x100,B (T)", "H (10^3 A/m),B (T)", "H (A/m),B (T x 1e-3)",
                              "H (A/ft),B (T)", "H rms (A/m),B (T)", "Loss (W/kg),B (T)"})
    EXPECT_THAT(refused(heading + ("\n" + steel_rows)), HasSubstr("bh.csv:1: ")) << heading;
  EXPECT_THAT(warned("Aussteuerung,B (T)\n" + steel_rows), HasSubstr("\"Aussteuerung\""));
  EXPECT_THAT(warned("H (A/m),B at 400 Hz (T)\n" + steel_rows), HasSubstr("for 400 Hz"));
}

TEST(BhTable, ASpreadsheetsErrorCellIsNoComment) {
  for (const char* row :
       {"#N/A,1.4", "#DIV/0!,1.4", "700,#VALUE!", "####,1.4", "#WERT!,1.4", "Err:502,1.4"}) {
    EXPECT_THAT(
        refused("H (A/m),B (T)\n" + replaced(steel_rows, "2000", row + std::string("\n2000"))),
        HasSubstr("bh.csv:4: "));
  }
  expect_steel(replaced(steel_rows, "2000", "#700,1.4\n# measured again\n2000"));
}

TEST(BhTable, ACurveThatNoSteelHasIsNamed) {
  EXPECT_THAT(warned("100,1\n300,2.4\n2000,3.2\n10000,3.6\n"), HasSubstr("past the saturation"));
  EXPECT_THAT(warned("0.1,0.5\n0.3,1.2\n2,1.6\n10,1.8\n"), HasSubstr("softer than"));
  EXPECT_THAT(warned("100,0.01\n200,0.05\n300,0.2\n"), HasSubstr("still bends upwards"));
}

TEST(BhHeading, KnowsThousandsOfHertzAndThePolarizationsOtherNames) {
  for (const char* high : {"1,000 Hz", "1 000 Hz", "1.000 Hz", "2 500 Hz", "400 cps"})
    expect_steel(
        fmt::format("B (T);H {} (A/m);H 50 Hz "
                    "(A/m)\n0.5;150;100\n1.2;450;300\n1.6;2200;2000\n1.8;10100;10000\n",
                    high));
  EXPECT_THAT(warned("H (A/m),B (T)\n" + steel_rows + "measured at 400 Hz\n"),
              HasSubstr("for 400 Hz"));
  for (const char* heading :
       {"H (A/m),Bi (T)", "H (A/m),B_i (T)", "H (A/m),B-\u00B50H (T)", "H (A/m),4\u03C0M (T)",
        "H (A/m),I (T)", "H (A/m),Ferric induction (T)", "Polarisation over field strength\nA/m,T"})
    EXPECT_NEAR(fe::parse_bh_table(heading + ("\n" + steel_rows), "bh.csv", no_warning).back().b,
                1.8 + 1e4 * mu0, 1e-9)
        << heading;
  EXPECT_THAT(warned("H (A/m),Aimantation (T)\n" + steel_rows),
              HasSubstr("J if it is the polarization"));
}

}  // namespace
}  // namespace fluxlink::test
