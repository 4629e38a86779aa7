#include <fmt/core.h>

#include "fe/rigs.hpp"

namespace fluxlink::test {
namespace {

/// Returns the largest relative difference.
double expect_alike(const Linearization& part, const Linearization& whole, double allowed = 1e-5) {
  const auto apart = [](std::span<const double> a, std::span<const double> b) {
    return largest_difference(a, b) / largest(b);
  };
  double worst = 0;
  for (const double gap :
       {apart(part.flux, whole.flux), apart(part.flux_per_radian, whole.flux_per_radian),
        apart(part.tangent_inductance.entries(), whole.tangent_inductance.entries()),
        std::abs(part.torque / whole.torque - 1), std::abs(part.energy / whole.energy - 1)})
    worst = worse(worst, gap);
  EXPECT_LT(worst, allowed);
  return worst;
}

class AtOrder : public testing::TestWithParam<int> {};
INSTANTIATE_TEST_SUITE_P(Symmetry, AtOrder, testing::Values(1, 2));

TEST_P(AtOrder, MirroredPolePitchEqualsThePeriodicPolePair) {
  Rig pitch = straight(claw_pole(GetParam() == 1 ? 0.4 : 0.2));
  pitch.spec.order = GetParam();
  pitch.spec.solver.tolerance = 1e-8;
  Rig pair{replicate(pitch.mesh, pitch.spec.symmetry, 2), pitch.spec};
  pair.spec.symmetry = {6, fe::SymmetryKind::periodic};
  const fe::Machine mirrored = pitch.build();
  const fe::Machine periodic = pair.build();
  EXPECT_DOUBLE_EQ(mirrored.info.period, periodic.info.period);
  const std::vector<double> angles = GetParam() == 1
                                         ? std::vector<double>{0, 12.5, 30, 42.5, 59, 65, -7.5}
                                         : std::vector<double>{15, 40, -5};
  for (const double angle : angles) {
    SCOPED_TRACE(angle);
    const std::vector<double> currents = {40, -55, 15, 5};
    fmt::print(
        "{:5} degrees: {:.1e}\n", angle,
        expect_alike(solve(mirrored, angle, currents), solve(periodic, angle, currents), 1e-6));
  }
}

TEST_P(AtOrder, AntiperiodicQuarterEqualsTheWholeMachine) {
  Rig quarter = straight(salient_quarter());
  quarter.spec.order = GetParam();
  quarter.spec.solver.tolerance = 1e-8;
  Rig whole{replicate(quarter.mesh, quarter.spec.symmetry, 4, {"Bar"}), quarter.spec};
  whole.spec.symmetry = {};
  std::vector<fe::CoilSpec>& bars = whole.spec.windings[0].coils;
  bars.clear();
  for (int k = 0; k < 4; ++k) {
    bars.push_back(coil("Bar" + std::to_string(k), 100,
                        quarter.spec.symmetry.map(k) * fe::Vec3(18, 15, 4),
                        {0, 0, k % 2 == 0 ? 1.0 : -1.0}));
  }
  const fe::Machine part = quarter.build();
  const fe::Machine all = whole.build();
  EXPECT_DOUBLE_EQ(part.info.period, pi);
  EXPECT_DOUBLE_EQ(all.info.strip_angle, 6 * degree);
  for (const double angle : {18, 102, 177, 204, -30}) {
    SCOPED_TRACE(angle);
    expect_alike(solve(part, angle, {15}), solve(all, angle, {15}));
  }
}

// The bar's field has its axis on the teeth, 45 degrees from the slot at 40; the pole starts at 45.
TEST(Motion, ThePoleIsPulledTowardsTheTooth) {
  const fe::Machine machine = salient_quarter().build();
  EXPECT_GT(solve(machine, 18, {5}).torque, 0);
  EXPECT_LT(solve(machine, -30, {5}).torque, 0);
  EXPECT_GT(solve(machine, 42, {5}).flux[0], solve(machine, -6, {5}).flux[0]);
}

TEST(Symmetry, SidesThatDoNotMatchAreRefused) {
  Rig rig = salient_quarter();
  rig.spec.symmetry.sectors = 6;
  EXPECT_THAT(rig.refused(),
              HasSubstr("machine.toml:12: a turn of 60 degrees about z takes no side"));
  rig = claw_pole(0.4);
  rig.spec.symmetry.kind = fe::SymmetryKind::periodic;
  EXPECT_THAT(rig.refused(), HasSubstr("check sectors and kind"));
}

TEST(Motion, ARotorWithoutItsAirIsRefused) {
  Rig rig = salient_quarter();
  rig.spec.rotor.regions.pop_back();
  EXPECT_THAT(rig.refused(),
              AllOf(HasSubstr("machine.toml:9: the rotor cannot turn"), HasSubstr("its air too")));
}

}  // namespace
}  // namespace fluxlink::test
