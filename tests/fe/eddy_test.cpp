// The field with eddy currents, stepped by hand.

#include "support/eddy.hpp"

#include "fe/rigs.hpp"

namespace fluxlink::test {
namespace {

std::shared_ptr<const fe::Machine> slab(const std::vector<std::string>& settings) {
  return io::build_machine(io::read_machine(source_file("tests/data/slab/machine.toml"),
                                            io::parse_overrides(settings), no_warning),
                           no_warning);
}

/// In the last of some periods of 1 A at 50 Hz. `uneven` moves every second time by this share of a
/// step.
double mean_loss(const fe::Machine& machine, int steps, double uneven = 0, int periods = 4) {
  std::vector<OperatingPoint> points;
  for (int k = 0; k <= periods * steps; ++k) {
    const double time = 0.02 * (k + uneven * (k % 2)) / steps;
    points.push_back({time, 0, {std::sin(100 * pi * time)}});
  }
  const std::vector<Linearization> results = step_through(machine, points);
  double sum = 0;
  for (int k = 1; k <= steps; ++k)
    sum +=
        results.end()[-k].eddy.step_losses[0] * (points.end()[-k].time - points.end()[-k - 1].time);
  return sum / 0.02;
}

double slab_error(const std::vector<std::string>& settings, int steps, double uneven = 0) {
  return mean_loss(*slab(settings), steps, uneven) / (slab_impedance().real() / 2) - 1;
}

std::string layers(int count) {
  return fmt::format("mesh.parameters.layers={}", count);
}

TEST(Slab, ItsLossConvergesInSpace) {
  // The closed form at the frequency that BDF2 sees has no error in time.
  constexpr int steps = 20;
  const std::complex<double> back = std::polar(1.0, -2 * pi / steps);
  const double rate = 50.0 * steps;
  const double exact = slab_inductance(rate * (3.0 - 4.0 * back + back * back) / 2.0).imag() *
                       rate * back.imag() / 2;
  for (const std::string formulation : {"A", "A-T"}) {
    for (const int order : {1, 2}) {
      std::vector<double> errors;
      for (const int count : {8 / order, 16 / order, 32 / order}) {
        const auto machine =
            slab({layers(count), fmt::format("solver.order={}", order), "solver.tolerance=1e-8",
                  "solver.eddy_formulation=" + formulation});
        errors.push_back(mean_loss(*machine, steps, 0, 10) / exact - 1);
      }
      const double power = std::log2(errors[1] / errors[2]);
      fmt::print("{}, order {}: {:.2e}, {:.2e}, {:.2e}; power {:.2f}\n", formulation, order,
                 errors[0], errors[1], errors[2], power);
      EXPECT_NEAR(power, 2 * order, 0.25 * order);
    }
  }
}

TEST(Slab, ItsLossConvergesInTime) {
  const auto rate = [](const std::string& scheme, int steps, double uneven) {
    const std::vector<std::string> settings = {layers(16), "solver.time_scheme=" + scheme};
    const double coarse = slab_error(settings, steps, uneven);
    const double fine = slab_error(settings, 2 * steps, uneven);
    fmt::print("{}, {} and {} steps a period, uneven by {}: {:.2e}, {:.2e}\n", scheme, steps,
               2 * steps, uneven, coarse, fine);
    return std::log2(coarse / fine);
  };
  EXPECT_NEAR(rate("bdf2", 100, 0), 2, 0.3);
  EXPECT_NEAR(rate("bdf2", 100, 0.3), 2, 0.3);
  EXPECT_NEAR(rate("theta", 100, 0), 1, 0.2);
}

TEST(Slab, ItsLossHoldsOverAllConductivities) {
  for (const double conductivity : {4e2, 4e3, 4e4, 4e5, 5e6}) {
    const auto machine = slab({fmt::format("materials.iron.conductivity={}", conductivity)});
    EXPECT_NEAR(mean_loss(*machine, 200) / (slab_impedance(conductivity).real() / 2), 1, 2e-3)
        << conductivity;
  }
}

// A thin ring is a shorted turn, whose inductances the static field gives on the same mesh.
TEST(Holes, CurrentCirclesARing) {
  const std::string script = R"(
    Cylinder(1) = {0, 0, 0, 0, 0, 1, 21, Pi / 6}; Cylinder(2) = {0, 0, 0, 0, 0, 1, 19};
    BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };
    Cylinder(4) = {0, 0, 0, 0, 0, 3, 32, Pi / 6}; Cylinder(5) = {0, 0, 0, 0, 0, 3, 28};
    BooleanDifference(6) = { Volume{4}; Delete; }{ Volume{5}; Delete; };
    Cylinder(7) = {0, 0, 0, 0, 0, 30, 50, Pi / 6};
    BooleanFragments{ Volume{:}; Delete; }{}
    SectorSpan = 30; SectorMirrored = 0;
    Include ")" + source_file("examples/common/sector.geo").string() +
                             R"(";
    Call PairSectorSides;
    air() = Volume{:}; air() -= {3, 6};
    Physical Volume("Ring") = {3}; Physical Volume("Coil") = {6}; Physical Volume("Air") = {air()};
    Mesh.MeshSizeMax = 8; MeshSize{ PointsOf{ Volume{3, 6}; } } = 2.5;)";
  Rig rig{script_mesh(script),
          {.regions = {air("Air")},
           .symmetry = {.sectors = 12, .planes = {{.normal_flux = true}}},
           .windings = {{"a", 0, {coil("Coil", 10, {29, 7.8, 1}, {-0.26, 1, 0})}},
                        {"ring", 0, {coil("Ring", 1, {19.3, 5.2, 0.5}, {-0.26, 1, 0})}}},
           .order = 2}};
  const Matrix l = solve(rig.build(), 0, {1, 0}).tangent_inductance;
  constexpr double conductivity = 1e9;
  const double resistance = 2 * pi / (conductivity * 0.002 * std::log(21.0 / 19));
  const double omega = 100 * pi;
  const double expected =
      std::norm(omega * l(0, 1) / std::complex(resistance, omega * l(1, 1))) * resistance / 2;

  rig.spec.windings.pop_back();
  rig.spec.regions.push_back({{"Ring"}, {.name = "metal", .conductivity = conductivity}});
  EXPECT_NEAR(mean_loss(rig.build(), 80, 0, 3) / expected, 1, 0.02);
  rig.spec.eddy = {fe::EddyFormulation::a_t, {"machine.toml", 30}};
  EXPECT_THAT(rig.refused(), HasSubstr("machine.toml:30: the A-T formulation needs conductors"));
}

struct Variant {
  int order;
  fe::EddyFormulation formulation;
};

class EddySymmetry : public testing::TestWithParam<Variant> {
 protected:
  static void make_conduct(Rig& rig, const std::string& region, double conductivity) {
    for (fe::RegionSpec& listed : rig.spec.regions) {
      if (listed.region.text == region) listed.material.conductivity = conductivity;
    }
    rig.spec.order = GetParam().order;
    rig.spec.eddy.formulation = GetParam().formulation;
    rig.spec.solver.tolerance = 1e-7;
  }

  static void expect_same(const Rig& part, const Rig& whole,
                          const std::vector<OperatingPoint>& points) {
    const Linearization first = step_through(part.build(), points).back();
    const Linearization second = step_through(whole.build(), points).back();
    EXPECT_LT(largest_difference(first.flux, second.flux), 1e-5 * largest(first.flux));
    EXPECT_NEAR(first.torque / second.torque, 1, 1e-4);
    for (std::size_t k = 0; k < first.eddy.losses.size(); ++k) {
      const double apart = first.eddy.losses[k] / second.eddy.losses[k] - 1;
      fmt::print("{:.5g} W, {:.1e} apart\n", first.eddy.losses[k], apart);
      EXPECT_NEAR(apart, 0, 1e-5);
    }
  }
};
INSTANTIATE_TEST_SUITE_P(Eddy, EddySymmetry,
                         testing::Values(Variant{1, fe::EddyFormulation::a},
                                         Variant{2, fe::EddyFormulation::a},
                                         Variant{1, fe::EddyFormulation::a_t}));

TEST_P(EddySymmetry, OnePolePitchGivesTheLossOfTwo) {
  Rig pitch = straight(claw_pole(0.2));
  make_conduct(pitch, "Rotor", 5e6);
  Rig pair{replicate(pitch.mesh, pitch.spec.symmetry, 2), pitch.spec};
  pair.spec.symmetry = {6, fe::SymmetryKind::periodic};
  std::vector<OperatingPoint> points;
  for (const double angle : {25, 30, 35})
    points.push_back({angle / 18000, angle * degree, {angle, -55, 15, 5}});
  expect_same(pitch, pair, points);
}

// This rotor reaches from wall to wall, which the A-T formulation refuses.
class EddyQuarter : public EddySymmetry {};
INSTANTIATE_TEST_SUITE_P(Eddy, EddyQuarter,
                         testing::Values(Variant{1, fe::EddyFormulation::a},
                                         Variant{2, fe::EddyFormulation::a}));

TEST_P(EddyQuarter, AnAntiperiodicQuarterGivesTheLossOfTheWhole) {
  Rig quarter = straight(salient_quarter());
  make_conduct(quarter, "Rotor", 1e6);
  make_conduct(quarter, "Stator", 4e2);
  Rig whole{replicate(quarter.mesh, quarter.spec.symmetry, 4, {"Bar"}), quarter.spec};
  whole.spec.symmetry = {};
  std::vector<fe::CoilSpec>& bars = whole.spec.windings[0].coils;
  bars.clear();
  for (int k = 0; k < 4; ++k) {
    bars.push_back(coil("Bar" + std::to_string(k), 100,
                        quarter.spec.symmetry.map(k) * fe::Vec3(18, 15, 4),
                        {0, 0, k % 2 == 0 ? 1.0 : -1.0}));
  }
  std::vector<OperatingPoint> points;
  for (const double angle : {84, 90, 98})
    points.push_back({angle / 18000, angle * degree, {angle / 6}});
  expect_same(quarter, whole, points);
}

TEST(EddyCurrents, VanishWithTheConductivity) {
  Rig rig = claw_pole(0.3);
  const std::vector<double> currents = {40, -55, 15, 5};
  const Linearization fixed = solve(rig.build(), 5, currents);
  std::vector<double> losses;
  for (const double conductivity : {40.0, 0.4}) {
    rig.spec.regions[0].material.conductivity = conductivity;
    ASSERT_EQ(rig.spec.regions[0].region.text, "Rotor");
    const Linearization moving =
        step_through(rig.build(), {{0, 0, currents}, {5.0 / 18000, 5 * degree, currents}}).back();
    EXPECT_LT(largest_difference(moving.flux, fixed.flux),
              1e-5 * conductivity * largest(fixed.flux));
    EXPECT_NEAR(moving.torque / fixed.torque, 1, 1e-5 * conductivity);
    losses.push_back(moving.eddy.losses[0] / conductivity);
  }
  EXPECT_NEAR(losses[0] / losses[1], 1, 0.01);
}

TEST(EddySession, TrialsLeaveNoTraceAndAHistoryGoesOnElsewhere) {
  const fe::FiniteElementModel model(slab({"solver.tolerance=1e-8"}));
  const std::vector<OperatingPoint> points = {
      {0, 0, {0}}, {1e-3, 0, {1}}, {2e-3, 0, {3}}, {3e-3, 0, {2}}};
  const Linearization straight = step_through(*slab({"solver.tolerance=1e-8"}), points).back();

  const auto first = model.open_session();
  for (int step = 0; step < 3; ++step) {
    first->evaluate(step, {points[step].time + 1, 0, {7}});
    first->evaluate(step, {points[step].time, 0, {points[step].currents[0] + 0.01}});
    first->settle(step, {-4});
    first->settle(step, points[step].currents);
    static_cast<void>(first->picture(step, {9, 0, {1}}));
    if (step > 0) {
      EXPECT_THROW(first->evaluate(step, {-1, 0, {0}}), std::invalid_argument);
    }
    first->commit(step);
  }
  const auto second = model.open_session();
  std::vector<double> history = first->history();
  EXPECT_LE(history.size(), model.info().longest_history);
  second->restore(history);
  history.pop_back();
  EXPECT_THROW(second->restore(history), std::invalid_argument);
  // The last step once more, at its own time.
  second->evaluate(0, points[2]);
  second->commit(0);
  const Linearization resumed = second->evaluate(1, points[3]);
  EXPECT_NEAR(resumed.flux[0] / straight.flux[0], 1, 1e-5);
  EXPECT_NEAR(resumed.eddy.losses[0] / straight.eddy.losses[0], 1, 1e-5);
}

TEST(EddySession, ItsSlopesGiveTheVoltage) {
  std::vector<OperatingPoint> points;
  for (int k = 0; k <= 430; ++k) points.push_back({2e-4 * k, 0, {std::sin(100 * pi * 2e-4 * k)}});
  const Linearization last = step_through(*slab({}), points).back();
  const double phase = 100 * pi * points.back().time;
  const double voltage =
      last.tangent_inductance(0, 0) * 100 * pi * std::cos(phase) + last.eddy.flux_per_second[0];
  EXPECT_NEAR(voltage, (slab_impedance() * std::polar(1.0, phase)).imag(),
              3e-3 * std::abs(slab_impedance()));
}

TEST(EddyCurrents, StayOutOfLaminationsAndCoils) {
  Warnings warnings;
  const auto conductors = [&](const std::string& setting) {
    const io::MachineFile file = io::read_machine(source_file("tests/data/slab/machine.toml"),
                                                  io::parse_overrides({setting}), warnings.sink());
    return io::build_machine(file, no_warning)->info.conductors;
  };
  EXPECT_THAT(conductors("regions.Coil=iron"), ElementsAre("Slab"));
  EXPECT_THAT(conductors("materials.iron.conductivity=0"), ElementsAre());
  EXPECT_EQ(warnings.text, "");
  EXPECT_THAT(conductors("materials.iron.stacking_factor=0.97"), ElementsAre());
  EXPECT_THAT(warnings.text, HasSubstr("machine.toml:10: materials.iron.conductivity is not used"));
  conductors("materials.iron.conductivity=5");
  EXPECT_THAT(warnings.text, HasSubstr("it is in S/m"));
  EXPECT_THAT(refusal([&] { conductors("solver.linear=multigrid"); }),
              HasSubstr("no eddy currents"));
  EXPECT_THAT(refusal([&] { conductors("regions.1=iron"); }), HasSubstr("would count twice"));
}

}  // namespace
}  // namespace fluxlink::test
