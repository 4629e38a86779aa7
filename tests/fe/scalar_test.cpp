#include "fe/probe/bracket.hpp"
#include "fe/rigs.hpp"

namespace fluxlink::test {
namespace {

using fe::Vec3;

Rig scalar(Rig rig, int order = 1) {
  rig.spec.formulation = fe::Potential::scalar;
  rig.spec.order = order;
  rig.spec.solver.tolerance = 1e-8;
  return rig;
}

const std::vector<double> full_currents = {40, -55, 15, 5};

TEST(Law, OfTheStrengthInvertsThatOfTheFluxDensity) {
  for (const double stacking : {1.0, 0.95}) {
    fe::Material material = steel("").material;
    material.stacking_factor = stacking;
    for (const double tesla : {0.0, 0.01, 1.2, 1.9, 3.5}) {
      const Vec3 b = tesla * Vec3(0.8, -0.36, -0.48);
      const fe::Material::Response forward = material.respond(b);
      const fe::Law::Response back = fe::Law::of_strength().respond(material, forward.h);
      EXPECT_LT((back.value - b).norm(), 1e-9);
      EXPECT_LT((back.slope * forward.slope - fe::Mat3::Identity()).norm(), 1e-6);
    }
  }
}

// Grover: L = 1.6994e-6 H/m times the mean radius and turns squared.
TEST(ScalarPotential, ComesToBrooksInductanceFromAbove) {
  const auto error = [](double size, int order) {
    const Rig rig{data_mesh("brooks_coil.geo", {{"size", size}}),
                  {.regions = {air("Air")},
                   .symmetry = {8},
                   .windings = {{"a", 0, {coil("Coil", 100, {14, 5, 0}, {0, 1, 0})}}}}};
    return solve(scalar(rig, order).build(), 0, {1}).flux[0] / (1.6994e-6 * 0.015 * 100 * 100) - 1;
  };
  EXPECT_GT(error(3, 1), 2.5 * error(1.5, 1));
  EXPECT_GT(error(1.5, 1), 0);
  EXPECT_NEAR(error(2, 2), 0, 0.003);
}

// A bar through a closed ring: H = N i / (2 pi r), whatever the iron.
TEST(ScalarPotential, LosesNothingInARingOfNearlyIdealIronThatACoilLinks) {
  for (const double permeability : {1e2, 1e7}) {
    const Rig rig{data_mesh("gapped_ring.geo", {{"size", 3}}),
                  {.regions = {iron("Core", permeability), iron("Gap", permeability)},
                   .windings = {{"a", 0, {coil("Bar", 50, {1, 2, 2}, {0, 0, 1})}}}}};
    const Linearization field = solve(scalar(rig, 2).build(), 0, {1});
    const double exact =
        mu0 * 0.004 * 2500 * (permeability * std::log(4) / (2 * pi) + 1 / (8 * pi));
    EXPECT_NEAR(field.flux[0] / exact, 1, 0.005);
    EXPECT_NEAR(field.tangent_inductance(0, 0) / field.flux[0], 1, 1e-6);
  }
}

// No net flux circles a hole between walls. So in a ring that is magnetized around it, H = -C / r
// must undo the remanence in the mean: mu0 C ln(2) = 1 T times 10 mm.
TEST(ScalarPotential, CirclesAHoleInTheMesh) {
  Rig rig{
      script_mesh(R"(Cylinder(1) = {0, 0, 0, 0, 0, 5, 20}; Cylinder(2) = {0, 0, 0, 0, 0, 5, 10};
                         BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };
                         Physical Volume("Ring") = {3}; Mesh.MeshSizeMax = 3;)"),
      {.regions = {
           {{"Ring"}, {.name = "magnet", .remanence = {0, 1, 0}, .cylindrical_remanence = true}}}}};
  const double exact = pi * 0.005 * 0.01 * 0.01 / std::log(2) / mu0;
  EXPECT_NEAR(solve(scalar(rig, 2).build(), 0, {}).energy / exact, 1, 0.01);
}

class ScalarAtOrder : public testing::TestWithParam<int> {};
INSTANTIATE_TEST_SUITE_P(Both, ScalarAtOrder, testing::Values(1, 2));

void expect_as_the_whole(const Linearization& part, const Linearization& whole) {
  EXPECT_LT(largest_difference(part.flux, whole.flux), 1e-5 * largest(whole.flux));
  EXPECT_LT(largest_difference(part.flux_per_radian, whole.flux_per_radian),
            1e-4 * largest(whole.flux_per_radian));
  EXPECT_NEAR(part.torque / whole.torque, 1, 1e-5);
  EXPECT_NEAR(part.energy / whole.energy, 1, 1e-5);
}

TEST_P(ScalarAtOrder, MirroredPolePitchEqualsThePeriodicPair) {
  Rig pitch = scalar(straight(claw_pole(0.3)), GetParam());
  Rig pair{replicate(pitch.mesh, pitch.spec.symmetry, 2), pitch.spec};
  pair.spec.symmetry = {6, fe::SymmetryKind::periodic};
  for (const double angle : {10.0, 40.0})
    expect_as_the_whole(solve(pitch.build(), angle, full_currents),
                        solve(pair.build(), angle, full_currents));
}

TEST_P(ScalarAtOrder, AntiperiodicQuarterEqualsThePeriodicHalf) {
  const Rig quarter = scalar(straight(salient_quarter()), GetParam());
  Rig half{replicate(quarter.mesh, quarter.spec.symmetry, 2, {"Bar"}), quarter.spec};
  half.spec.symmetry = {2, fe::SymmetryKind::periodic};
  half.spec.windings[0].coils = {coil("Bar0", 100, {18, 15, 4}, {0, 0, 1}),
                                 coil("Bar1", 100, {-15, 18, 4}, {0, 0, -1})};
  for (const double angle : {12.0, 105.0})
    expect_as_the_whole(solve(quarter.build(), angle, {10}), solve(half.build(), angle, {10}));
}

TEST_P(ScalarAtOrder, FluxLAndEAreTheSlopesOfCoenergyFluxAndTorque) {
  Rig rig =
      scalar(example("../tests/data/lock-step-alternator/magnets.toml",
                     {"mesh.parameters.refine=0.3", "materials.stator_steel.stacking_factor=0.96"}),
             GetParam());
  const fe::Machine machine = rig.build();
  const Linearization at = solve(machine, 10, full_currents);
  for (const int k : {0, 3}) {
    std::array<std::vector<double>, 2> moved = {full_currents, full_currents};
    const double step = 1e-3 * full_currents[k];
    moved[0][k] -= step / 2;
    moved[1][k] += step / 2;
    const Linearization before = solve(machine, 10, moved[0]);
    const Linearization after = solve(machine, 10, moved[1]);
    EXPECT_NEAR((coenergy(after, moved[1]) - coenergy(before, moved[0])) / step / at.flux[k], 1,
                1e-4);
    EXPECT_NEAR((after.torque - before.torque) / step / at.flux_per_radian[k], 1, 1e-3);
    for (int l = 0; l < 4; ++l) {
      EXPECT_NEAR((after.flux[l] - before.flux[l]) / step, at.tangent_inductance(l, k),
                  1e-3 * std::sqrt(at.tangent_inductance(k, k) * at.tangent_inductance(l, l)));
    }
  }
}

TEST(ScalarPotential, TorqueIsTheSlopeOfCoenergyAndRegionsAddUp) {
  const fe::Machine machine = scalar(salient_quarter(), 2).build();
  const double strip = machine.info.strip_angle;
  const auto at = [&](int strips) { return solve(machine, strips * strip / degree, {10}); };
  EXPECT_NEAR((at(3).torque + 4 * at(4).torque + at(5).torque) / 3 * strip /
                  (coenergy(at(5), {10}) - coenergy(at(3), {10})),
              1, 0.03);

  const fe::Machine first_order = scalar(salient_quarter()).build();
  const fe::Snapshot snapshot(first_order, 4 * strip, {10});
  double energy = 0;
  double inductance = 0;
  for (const fe::RegionTotals& region : snapshot.regions()) {
    energy += region.energy;
    inductance += region.tangent_inductance(0, 0);
  }
  EXPECT_NEAR(energy / snapshot.linearization().energy, 1, 1e-6);
  EXPECT_NEAR(inductance / snapshot.linearization().tangent_inductance(0, 0), 1, 1e-5);
  EXPECT_NEAR(10 * snapshot.secant_inductance()(0, 0) / snapshot.linearization().flux[0], 1, 1e-6);
}

// Prager and Synge's identity
TEST(Bracket, IsTheSumOfTheDisagreementAndHoldsTheSecondOrdersCoenergies) {
  Rig rig = example("../tests/data/lock-step-alternator/magnets.toml",
                    {"mesh.parameters.refine=0.3", "solver.tolerance=1e-8"});
  const fe::Machine vector = rig.build();
  const fe::Machine other = scalar(rig).build();
  const fe::Snapshot low(vector, 10 * degree, full_currents);
  const fe::Snapshot high(other, 10 * degree, full_currents);
  const std::vector<double> joules = fe::disagreement({low, high});
  std::vector<double> rising = {coenergy(low.linearization(), full_currents), 0, 0,
                                coenergy(high.linearization(), full_currents)};
  EXPECT_NEAR(std::reduce(joules.begin(), joules.end()) / (rising[3] - rising[0]), 1, 1e-5);
  rig.spec.order = 2;
  rising[1] = coenergy(solve(rig.build(), 10, full_currents), full_currents);
  rising[2] = coenergy(solve(scalar(rig, 2).build(), 10, full_currents), full_currents);
  EXPECT_TRUE(std::ranges::is_sorted(rising)) << testing::PrintToString(rising);
}

TEST(ScalarPotential, RefusesAConductingRegionByName) {
  Rig rig = scalar(salient_quarter());
  rig.spec.regions[0].material.conductivity = 5e6;
  EXPECT_THAT(rig.refused(), HasSubstr("no eddy currents, and region \"Rotor\" conducts"));
}

}  // namespace
}  // namespace fluxlink::test
