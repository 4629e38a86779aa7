#include "support/eddy.hpp"

namespace fluxlink::test {
namespace {

TEST(Team7, TheFieldIsAsMeasured) {
  EXPECT_LT(team7_deviation({}), 0.015);
}

void expect_team24_rise(const std::string& interface) {
  // Seconds, amperes and newton metres, by Allen and Rodger.
  constexpr double measured[][3] = {
      {0.002, 0.91, 0.02}, {0.005, 1.8, 0.17}, {0.01, 2.95, 0.39}, {0.015, 3.82, 0.68},
      {0.02, 4.49, 0.96},  {0.03, 5.45, 1.48}, {0.04, 6.05, 1.9},  {0.05, 6.45, 2.24},
      {0.06, 6.71, 2.48},  {0.07, 6.91, 2.68}, {0.08, 7.04, 2.82}, {0.09, 7.15, 2.93},
      {0.1, 7.22, 3.02},   {0.12, 7.31, 3.11}, {0.14, 7.36, 3.17}, {0.16, 7.38, 3.19},
      {0.18, 7.4, 3.21},   {0.2, 7.4, 3.22},   {0.24, 7.41, 3.22}, {0.3, 7.41, 3.22}};
  const EddyRun run =
      run_eddy("examples/team24/case.toml",
               {"machine.mesh.parameters.refine=1", "machine.rotor.interface=" + interface});
  double current = 0;
  double torque = 0;
  for (const auto [time, amperes, newton_metres] : measured) {
    const double i = run.waveforms.at("i(coils)", time);
    const double t = run.waveforms.at("torque", time);
    fmt::print("{:5} s: {:.2f} A ({}), {:.2f} N m ({})\n", time, i, amperes, t, newton_metres);
    current = std::max(current, std::abs(i - amperes) / 7.41);
    torque = std::max(torque, std::abs(t - newton_metres) / 3.22);
  }
  fmt::print("at worst {:.1f} % and {:.1f} % of the final values; balance {:.2f} %, {} solves\n{}",
             100 * current, 100 * torque, 100 * run.summary.energy.error(), run.summary.cost.solves,
             run.warnings.text);
  EXPECT_LT(current, 0.02);
  EXPECT_LT(torque, 0.026);
}

TEST(Team24, TheRiseIsAsMeasured) {
  expect_team24_rise("lock-step");
}

TEST(Team24, TheRiseIsAsMeasuredOnTheFreeInterface) {
  expect_team24_rise("free");
}

TEST(Team30a, TorqueAndLossAreThoseOfDaveysSolution) {
  // Radians a second, and newton metres and watts for a metre of length.
  constexpr double exact[][3] = {{0, 3.825857, 1455.644},
                                 {200, 6.505013, 1179.541},
                                 {600, -5.75939, 1314.613},
                                 {1200, -2.24996, 1878.926}};
  constexpr double length = 0.002;
  constexpr double period = 1 / 60.0;
  for (const auto [speed, newton_metres, watts] : exact) {
    const EddyRun run = run_eddy("tests/data/team30a/case.toml",
                                 {fmt::format("motion.speed_rpm={}", speed * 30 / pi),
                                  fmt::format("run.stop_time={}", 5 * period)});
    const auto mean = [&](const char* name) {
      return run.waveforms.summary(name, 4 * period).mean / length;
    };
    const double torque = mean("torque") / newton_metres - 1;
    const double loss = (mean("loss(aluminium)") + mean("loss(rotorsteel)")) / watts - 1;
    fmt::print("{} rad/s: torque {:+.2f} %, loss {:+.2f} %, {} solves\n{}", speed, 100 * torque,
               100 * loss, run.summary.cost.solves, run.warnings.text);
    EXPECT_NEAR(torque, 0, 0.005);
    EXPECT_NEAR(loss, 0, 0.01);
  }
}

TEST(AxialCoupling, BrakesAsLubinAndRezzougsModelDoes) {
  constexpr double model[][2] = {{450, 21.5301}, {900, 27.6967}, {1800, 23.9115}, {2925, 18.8097}};
  for (const auto [rpm, newton_metres] : model) {
    const EddyRun run =
        run_eddy("tests/data/coupling/case.toml", {fmt::format("motion.speed_rpm={}", rpm)});
    const double off = -run.signal("torque").mean / newton_metres - 1;
    fmt::print("{} rpm: {:+.1f} %, {} solves\n{}", rpm, 100 * off, run.summary.cost.solves,
               run.warnings.text);
    EXPECT_NEAR(off, 0, 0.04);
  }
}

}  // namespace
}  // namespace fluxlink::test
