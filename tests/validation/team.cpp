#include "support/benchmarks.hpp"

namespace fluxlink::test {
namespace {

TEST(Team13, FluxInTheSteelIsAsMeasured) {
  for (const double refine : {1, 2}) team13_deviation(1, refine);
  for (const double refine : {0.7, 1.0}) team13_deviation(2, refine);
  EXPECT_LT(team13_deviation(2, 1.4), 0.025);
}

TEST(Team20, ForceIsAsMeasured) {
  for (const int ampere_turns : {1000, 3000, 4500, 5000}) {
    for (const double refine : {1, 2}) team20_deviation(1, refine, ampere_turns);
    for (const double refine : {0.7, 1.0}) team20_deviation(2, refine, ampere_turns);
    EXPECT_NEAR(team20_deviation(2, 1.5, ampere_turns), 0, ampere_turns <= 3000 ? 0.03 : 0.01);
  }
}

TEST(Team24, TorqueInTheEndStateIsAsMeasured) {
  for (const double refine : {1, 2}) team24_deviation(1, refine);
  for (const double refine : {0.7, 1.0}) team24_deviation(2, refine);
  EXPECT_NEAR(team24_deviation(2, 1.3), 0, 0.015);
}

TEST(Team24, TorqueIsAsMeasuredOnTheFreeInterface) {
  EXPECT_NEAR(team24_deviation(2, 1.3, {"--set", "rotor.interface=free"}), 0, 0.015);
}

TEST(Team24, TurningRigBalancesItsEnergy) {
  const Scratch folder;
  const Outcome outcome =
      run({"fluxlink", "run", source_file("examples/team24/case.toml"), "--out", folder.path(),
           "--set", "machine.solver.order=1", "--set", "motion.speed_rpm=300", "--set",
           "run.periods=2", "--set", "machine.materials.steel.conductivity=0"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  fmt::print("{}", outcome.out);
  EXPECT_LT(nlohmann::json::parse(read_text(folder.file("summary.json")))["energy_balance_error"],
            0.003);
}

}  // namespace
}  // namespace fluxlink::test
