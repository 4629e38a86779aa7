// Sections against published results, and against the same machine in 3D.

#include "section/sections.hpp"

#include <fmt/core.h>

#include "support/servers.hpp"
#include "support/summary.hpp"

namespace fluxlink::test {
namespace {

nlohmann::json signals_of_example(const std::string& example, const Command& settings) {
  const Scratch folder;
  const Outcome outcome =
      run(with_settings({"fluxlink", "run", source_file("examples/" + example + "/case.toml"),
                         "--out", folder.path()},
                        settings));
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  return summary_in(folder.path())["signals"];
}

/// A saturated machine with a magnet and laminations, as faces or as a thin slice.
Drawn slotted_machine(bool solid) {
  return {
      std::string("Disk(1) = {0, 0, 0, 30}; Disk(2) = {0, 0, 0, 15}; Rectangle(3) = {-5, 13, 0, "
                  "10, 10}; Rectangle(4) = {-5, -23, 0, 10, 10};\n"
                  "BooleanDifference(5) = {Surface{1}; Delete;}{Surface{2:4}; Delete;};\n"
                  "Rectangle(6) = {-4, 16, 0, 8, 6}; Rectangle(7) = {-4, -22, 0, 8, 6}; Disk(8) = "
                  "{0, 0, 0, 14}; Rectangle(9) = {-2, -12, 0, 4, 24};\n"
                  "BooleanDifference(10) = {Surface{8}; Delete;}{Surface{9};};\n") +
          (solid ? "Extrude{0, 0, 2}{Surface{5, 6, 7, 9, 10};}\n" : ""),
      fmt::format(
          "{}\n[materials.steel]\nbh = \"{}\"\nstacking_factor = 0.95\n[materials.magnet]\nmu_r = "
          "1.05\nremanence = [1.2, 0, 0]\n"
          "[regions]\nIron = \"steel\"\nCore = \"steel\"\nMagnet = \"magnet\"\n[rotor]\nregions = "
          "[\"Core\", \"Magnet\"]\n[solver]\norder = 2\n"
          "[[part]]\nname = \"Iron\"\nat = [25, 0, 1]\n[[part]]\nname = \"Core\"\nat = [8, 0, "
          "1]\n[[part]]\nname = \"Magnet\"\nat = [0, 1, 1]\n"
          "[[part]]\nname = \"Go\"\nat = [0, 19, 1]\n",
          solid ? "" : "length = 2", source_file("examples/model-d/steel.csv").string()) +
          winding_of("a", side("Go", 100, 1, "at = [0, 19, 1]"))};
}

TEST(PlaneSection, AgreesWithAThinSliceIn3D) {
  const Settings half = {"symmetry.sectors=2", "symmetry.kind=antiperiodic"};
  const Built section = slotted_machine(false).build(half + Settings{"mesh.refine=3"});
  const Built slice = slotted_machine(true).build(half + Settings{"mesh.refine=3"});
  for (const auto& [degrees, amperes] : {std::pair{60.0, 8.0}, {40.0, 20.0}}) {
    const Linearization flat = field_of(section, degrees, {amperes});
    const Linearization solid = field_of(slice, degrees, {amperes});
    for (const auto& [name, own, other] :
         {std::tuple{"flux", flat.flux[0], solid.flux[0]},
          {"torque", flat.torque, solid.torque},
          {"E", flat.flux_per_radian[0], solid.flux_per_radian[0]},
          {"L", flat.tangent_inductance(0, 0), solid.tangent_inductance(0, 0)}}) {
      fmt::print("{} A: {} {:.4g}, {:+.2f} %\n", amperes, name, own, 100 * (own / other - 1));
      EXPECT_NEAR(own / other, 1, 3e-3) << name;
    }
  }
}

struct InductionPoint {
  double speed;  ///< rad/s
  double torque;
  double volts;
  double watts;
  double in_steel;
};

void expect_team30a(const std::vector<InductionPoint>& points, const Command& phases) {
  for (const auto& [speed, torque, volts, watts, in_steel] : points) {
    const nlohmann::json signals = signals_of_example(
        "team30a",
        phases + Command{fmt::format("motion.speed_rpm={}", speed * 30 / pi), "run.periods=12",
                         "run.error_bars=false", "coupling.tolerance=1e-4"});
    const auto mean = [&](const char* name) -> double { return signals[name]["mean"]; };
    const std::array errors = {torque == 0 ? mean("torque") : mean("torque") / torque - 1,
                               120 * pi * signals["flux(a)"]["rms"].get<double>() / volts - 1,
                               (mean("loss(core)") + mean("loss(sleeve)")) / watts - 1,
                               mean("loss(core)") / in_steel - 1};
    fmt::print(
        "{:7.1f} rad/s: torque {:+.2f} %, voltage {:+.2f} %, loss {:+.2f} %, in the steel {:+.2f} "
        "%\n",
        speed, 100 * errors[0], 100 * errors[1], 100 * errors[2], 100 * errors[3]);
    for (const double error : errors) EXPECT_FALSE(std::abs(error) > 5e-3) << speed;
  }
}

// Davey's analytical results.
TEST(Team30a, ThreePhase) {
  expect_team30a({{0, 3.825857, 0.637157, 1455.644, 17.40541},
                  {200, 6.505013, 0.845368, 1179.541, 16.98615},
                  {400, -3.89264, 1.477981, 120.0092, 1.383889},
                  {600, -5.75939, 0.76176, 1314.613, 17.87566},
                  {800, -3.59076, 0.617891, 1548.24, 16.88702},
                  {1000, -2.70051, 0.575699, 1710.686, 14.32059},
                  {1200, -2.24996, 0.556196, 1878.926, 12.01166}},
                 {});
}

// The torque at 39.8 rad/s is printed 7 % too high, and is left out.
TEST(Team30a, SinglePhase) {
  expect_team30a({{0, 0, 0.536071, 341.7676, 3.944175},
                  {39.79351, NAN, 0.537466, 341.2465, 3.933111},
                  {79.58701, 0.096143, 0.541495, 340.4618, 3.900878},
                  {119.3805, 0.14305, 0.548603, 340.0396, 3.848117},
                  {159.174, 0.19957, 0.560074, 340.225, 3.767681},
                  {198.9675, 0.2754, 0.578808, 339.2994, 3.635357},
                  {238.761, 0.367972, 0.609649, 333.6163, 3.404092},
                  {278.5546, 0.442137, 0.658967, 317.9933, 2.999715},
                  {318.3481, 0.375496, 0.728552, 288.079, 2.355622},
                  {358.1416, -0.0707, 0.790068, 256.6437, 1.674353}},
                 {"windings.b.amplitude=0", "windings.c.amplitude=0"});
}

// The IEEJ's measurement, and its calculation in 2D.
TEST(ModelD, HasThePublishedTorqueAtEachCurrentAngle) {
  for (const auto& [degrees, measured, computed] : {std::tuple{0, 1.526, 1.674},
                                                    {15, 1.707, 1.832},
                                                    {20, 1.736, 1.852},
                                                    {25, 1.746, 1.852},
                                                    {30, 1.738, 1.831},
                                                    {40, 1.659, 1.723},
                                                    {50, 1.487, 1.523},
                                                    {60, 1.229, 1.236},
                                                    {80, 0.48, 0.45}}) {
    const nlohmann::json torque =
        signals_of_example("model-d", {fmt::format("dq.angle={}", degrees)})["torque"];
    fmt::print("{:2} degrees: {:.3f} +- {:.3f} N m; computed {:.3f}, measured {:.3f}\n", degrees,
               torque["mean"].get<double>(), torque["mean_error"].get<double>(), computed,
               measured);
    EXPECT_NEAR(torque["mean"], computed, std::max(0.02 * computed, 0.03));
  }
}

// The IEEJ's calculation, as read off its plot, and mufem's. The torque repeats after 30 degrees.
TEST(ModelD, HasThePublishedTorqueIn3D) {
  const double torque =
      signals_of_example("model-d", {"machine.mesh.extrude=true", "run.periods=0.16666667",
                                     "run.error_bars=false"})["torque"]["mean"];
  fmt::print("{:.3f} N m; computed 1.941 and 1.904, measured 1.746\n", torque);
  for (const double published : {1.941, 1.904}) EXPECT_NEAR(torque / published, 1, 0.03);
}

}  // namespace
}  // namespace fluxlink::test
