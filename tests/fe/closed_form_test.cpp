#include <fmt/core.h>

#include "fe/rigs.hpp"

namespace fluxlink::test {
namespace {

/// Edge elements approach the inductance from below. The error must fall by `rate` each time that
/// their size is halved: towards 4 for a smooth field, and more slowly at corners of iron.
void expect_convergence(const std::function<Rig(double)>& rig, double coarsest, double exact,
                        double rate, double finest_error) {
  std::vector<double> errors;
  for (const double size : {coarsest, coarsest / 2, coarsest / 4}) {
    const fe::Machine machine = rig(size).build();
    errors.push_back(1 - solve(machine, 0, {1}).tangent_inductance(0, 0) / exact);
    fmt::print("size {:5} mm, {:6} unknowns: {:.3f} % low\n", size, machine.space.unknowns(),
               100 * errors.back());
  }
  EXPECT_GT(errors[0], rate * errors[1]);
  EXPECT_GT(errors[1], rate * errors[2]);
  EXPECT_GT(errors[2], 0);
  EXPECT_LT(errors[2], finest_error);
}

// Grover, Inductance Calculations: L = 1.6994e-6 H/m times the mean radius and turns squared.
TEST(ClosedForm, CoilInAirConvergesToBrooksInductance) {
  const auto rig = [](double size) {
    return Rig{data_mesh("brooks_coil.geo", {{"size", size}}),
               {.regions = {air("Air")},
                .symmetry = {8},
                .windings = {{"a", 0, {coil("Coil", 100, {14, 5, 0}, {0, 1, 0})}}}}};
  };
  const double exact = 1.6994e-6 * 0.015 * 100 * 100;
  expect_convergence(rig, 6, exact, 2.5, 0.02);

  Rig second_order = rig(2);
  second_order.spec.order = 2;
  const fe::Machine machine = second_order.build();
  const double error = 1 - solve(machine, 0, {1}).flux[0] / exact;
  fmt::print("order 2, {} unknowns: {:.3f} % low\n", machine.space.unknowns(), 100 * error);
  EXPECT_NEAR(error, 0, 0.003);
}

// Core and gap are reluctances in series. The bore adds the field of a round bar in a slot with a
// narrow opening, which is a Fourier series if H is taken as even across the opening.
TEST(ClosedForm, GappedCoreConvergesToItsReluctancesAndFringing) {
  const double gap = 5 * degree;
  const double permeability = 2000;
  const double series = gap + (2 * pi - gap) / permeability;
  double fringing = 0;
  for (int n = 1; n < 100000; ++n)
    fringing += std::pow(std::sin(n * gap / 2) / (n * gap / 2), 2) / n;
  const double share =
      gap / series * (1 - 1 / permeability);  // of the MMF that crowds into the gap
  const double exact =
      mu0 * 0.004 * 50 * 50 * (std::log(4) / series + 1 / (8 * pi) + share * share * fringing / pi);
  const auto rig = [&](double size) {
    return Rig{data_mesh("gapped_ring.geo", {{"size", size}}),
               {.regions = {iron("Core", permeability), air("Gap")},
                .windings = {{"a", 0, {coil("Bar", 50, {1, 2, 2}, {0, 0, 1})}}}}};
  };
  expect_convergence(rig, 8, exact, 1.5, 0.01);
}

// Without a gap, H = N i / (2 pi r) whatever the steel does.
TEST(ClosedForm, SaturatedRingFollowsItsBhCurve) {
  const Rig rig{data_mesh("gapped_ring.geo", {{"size", 2}}),
                {.regions = {steel("Core"), steel("Gap")},
                 .windings = {{"a", 0, {coil("Bar", 50, {1, 2, 2}, {0, 0, 1})}}}}};
  const auto flux = [](double current) {
    double sum = mu0 * 50 * current / (8 * pi);
    for (int k = 0; k < 3000; ++k) {
      const double h = 50 * current / (2 * pi * (0.01 + (k + 0.5) * 1e-5));
      sum += 1e-5 * (mu0 * h +
                     2 * (1.6 / pi * std::atan(pi * 3999 * mu0 * h / 3.2) + 0.2 * h / (h + 12000)));
    }
    return 50 * 0.004 * sum;
  };
  const fe::Machine machine = rig.build();
  for (const double current : {0.2, 3.0, 100.0}) {
    const Linearization field = solve(machine, 0, {current});
    const double slope = (flux(1.001 * current) - flux(0.999 * current)) / (0.002 * current);
    EXPECT_NEAR(field.flux[0] / flux(current), 1, 0.01) << current;
    EXPECT_NEAR(field.tangent_inductance(0, 0) / slope, 1, 0.03) << current;
  }
}

}  // namespace
}  // namespace fluxlink::test
