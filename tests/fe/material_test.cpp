#include "fe/material/bh_table.hpp"
#include "fe/rigs.hpp"

namespace fluxlink::test {
namespace {

const std::vector<fe::BhPoint> points = {{0, 0}, {100, 0.5}, {300, 1.2}, {2000, 1.6}, {10000, 1.8}};

std::string table_refusal(const char* text) {
  return refusal([&] { fe::parse_bh_table(text, "bh.csv", no_warning); });
}

TEST(BhCurve, PassesThroughItsPointsAndRisesWithAContinuousSlope) {
  const fe::BhCurve curve(points);
  for (const auto& [h, b] : points) {
    EXPECT_NEAR(curve.at(b).h, h, 1e-9 * h);
    if (b == 0) continue;
    EXPECT_NEAR(curve.at(b - 1e-9).slope / curve.at(b + 1e-9).slope, 1, 1e-5) << b;
  }
  double energy = 0;
  for (int k = 0; k < 30000; ++k) {
    const double b = (k + 0.5) * 1e-4;
    ASSERT_GT(curve.at(b).slope, 0);
    ASSERT_NEAR((curve.at(b + 1e-7).h - curve.at(b - 1e-7).h) / 2e-7 / curve.at(b).slope, 1, 1e-5);
    energy += 1e-4 * curve.at(b).h;
  }
  EXPECT_NEAR(curve.energy_density(3) / energy, 1, 1e-6);
}

TEST(BhCurve, PastItsDataItSaturatesToTheSlopeOfVacuum) {
  EXPECT_NEAR(fe::BhCurve(points).at(20).slope * mu0, 1, 1e-4);
  std::vector<fe::BhPoint> too_steep = points;
  too_steep.insert(too_steep.end(), {{1e5, 2.1}, {2e5, 2.1 + 0.94 * mu0 * 1e5}});
  const fe::BhCurve curve(too_steep);
  EXPECT_NEAR(curve.at(too_steep.back().b + 1e-9).slope * mu0, 1 / 0.94, 1e-6);
  EXPECT_NEAR(curve.at(20).slope * mu0, 1, 1e-4);
}

TEST(BhTable, ReadsTheSameHoweverItWasSaved) {
  for (const char* text :
       {"0,0\n100,0.5\n2000,1.6\n", "0.5 100\n1.6 2000\n",
        "Steel M400\n\nB [mT];H [kA/m]\n500;0,1\n;\n1600;2\n",
        "# H (Oe) B (kG)\n1.2566370614 5\n25.132741229 16\n",
        "H_A_per_m,B_T\n2000,1.6\n100,0.5\n100,0.5\n",
        "B\tmu_r\tH\nG\t-\tA/cm\n5000\t3979\t1\n16000\t637\t20\n",
        "Field strength in A/m,Polarization J in T\n100,0.4998743363\n2000,1.597486726\n"}) {
    const std::vector<fe::BhPoint> read = fe::parse_bh_table(text, "bh.csv", no_warning);
    ASSERT_EQ(read.size(), 3) << text;
    EXPECT_NEAR(read[1].h, 100, 1e-6) << text;
    EXPECT_NEAR(read[1].b, 0.5, 1e-8) << text;
    EXPECT_NEAR(read[2].h, 2000, 1e-6) << text;
    EXPECT_NEAR(read[2].b, 1.6, 1e-8) << text;
  }
}

TEST(BhTable, WhatCannotBeACurveIsRefusedByRow) {
  EXPECT_THAT(table_refusal("H,B\n100,0.5\n200,1.2\n300,1.1\n"),
              HasSubstr("bh.csv:4: the curve must rise"));
  EXPECT_THAT(table_refusal("100,500\n2000,1600\n"), HasSubstr("name their units in a header"));
  EXPECT_THAT(table_refusal("H (furlong),B (T)\n100,0.5\n2000,1.6\n"),
              HasSubstr("bh.csv:1: the unit of \"H (furlong)\""));
  EXPECT_THAT(table_refusal("1,100,0.5\n2,2000,1.6\n"), HasSubstr("which of the 3 columns"));
}

TEST(Regions, EveryVolumeNeedsExactlyOneMaterial) {
  Rig rig = salient_quarter();
  rig.spec.regions[1].region = {"Stater", {"machine.toml", 14}};
  EXPECT_THAT(rig.refused(),
              AllOf(HasSubstr("machine.toml:14: region \"Stater\" is not in"),
                    HasSubstr("did you mean \"Stator\"? The mesh has: Rotor, RotorAir")));
  rig.spec.regions[1] = air("Rotor");
  EXPECT_THAT(rig.refused(), HasSubstr("overlap but have different materials"));
  rig.spec.regions[1] = steel("Rotor");
  EXPECT_THAT(rig.refused(), HasSubstr("add \"Stator\" = \"air\""));
}

}  // namespace
}  // namespace fluxlink::test
