// A three-phase generator with magnets and cogging, whose steady state is known from phasors.

#include <complex>

#include "coupling/cosimulate.hpp"

namespace fluxlink::test {
namespace {

constexpr double radians_a_second = 100 * pi;
constexpr double phase_inductance = 0.03;
constexpr double phase_resistance = 1;
constexpr double magnet_flux = 0.2;

struct ThreePhases {
  std::array<double, 3> magnets = {1, 1, 1};  ///< that each phase links, as shares
  std::array<double, 3> loads = {10, 10, 10};
  int cogs = 6;        ///< in a period
  double cogging = 0;  ///< N m, times sin(cogs angle + phase)
  double phase = 0;
  std::optional<double> notch_at;  ///< about this angle and opposite, phase a links less flux
  std::string star = "0";          ///< the node at which the phases meet

  [[nodiscard]] Linearization at(const OperatingPoint& point) const {
    const double cog = cogs * point.angle + phase;
    Linearization found{.tangent_inductance = Matrix(3),
                        .torque = cogging * std::sin(cog),
                        .energy = cogging * (1 + std::cos(cog)) / cogs};
    double slope = cogs * cogging * std::cos(cog);
    for (int k = 0; k < 3; ++k) {
      const double i = point.currents[k];
      const auto flux = std::polar(magnets[k] * magnet_flux, point.angle - 2 * pi * k / 3);
      found.tangent_inductance(k, k) = phase_inductance;
      found.flux.push_back(phase_inductance * i + flux.real());
      found.flux_per_radian.push_back(-flux.imag());
      found.torque -= flux.imag() * i;
      found.energy += phase_inductance * i * i / 2;
      slope -= flux.real() * i;
    }
    if (notch_at) {
      const double off = std::remainder(point.angle - *notch_at, pi);
      const double dip =
          -0.03 * magnet_flux * std::exp(-off * off / 0.04) * std::cos(point.angle - *notch_at);
      const double rate = dip * (-50 * off - std::tan(off));
      found.flux[0] += dip;
      found.flux_per_radian[0] += rate;
      found.torque += rate * point.currents[0];
      slope += (rate * rate / dip - dip * (50 + std::pow(std::cos(off), -2))) * point.currents[0];
    }
    found.torque_per_radian = slope;
    return found;
  }

  [[nodiscard]] Result run(const coupling::RunLength& length = {.periods = 100, .steady = true},
                           const coupling::CouplingOptions& options = {}) const {
    MachineInfo info{.period = 2 * pi};
    Case settings{.motion = {.speed = radians_a_second}, .length = length, .coupling = options};
    std::string cards;
    for (int k = 0; k < 3; ++k) {
      const std::string name(1, "abc"[k]);
      info.windings.push_back({name, phase_resistance});
      settings.windings.push_back({.name = name, .nodes = {{"n" + name, star}}});
      cards += fmt::format("R{0} n{0} 0 {1}\n", name, loads[k]);
    }
    const FormulaModel model(info, [&](const OperatingPoint& point) { return at(point); });
    return cosimulate(model, cards, settings);
  }

  [[nodiscard]] double amperes(int k) const {
    return radians_a_second * magnets[k] * magnet_flux / std::sqrt(2) /
           std::hypot(phase_resistance + loads[k], radians_a_second * phase_inductance);
  }
  [[nodiscard]] double mean_torque() const {
    double watts = 0;
    for (int k = 0; k < 3; ++k) watts += (phase_resistance + loads[k]) * std::pow(amperes(k), 2);
    return -watts / radians_a_second;
  }

  void expect_phasors(const Result& result) const {
    for (int k = 0; k < 3; ++k) {
      const double found = result.waveforms.summary(fmt::format("i({})", "abc"[k])).rms;
      EXPECT_NEAR(found / amperes(k), 1, 1e-3) << k;
    }
    EXPECT_NEAR(result.waveforms.summary("torque").mean / mean_torque(), 1, 1.5e-3);
  }
};

TEST(Repetition, ABalancedMachineIsSolvedOnASixthOfItsPeriod) {
  const ThreePhases machine{.cogging = 0.1};
  const Result result = machine.run();
  machine.expect_phasors(result);
  EXPECT_GE(result.summary.field_steps, 24);
  EXPECT_LT(result.summary.cost.solves, 0.7 * result.summary.field_steps);
}

// Shooting tries fluxes whose currents do not add up to nothing at the star point.
TEST(Repetition, AnOpenStarPointHasNoSpikeToWarnOf) {
  const ThreePhases machine{.star = "s"};
  machine.expect_phasors(machine.run());
}

TEST(Repetition, AnUnequalLoadIsSolvedAsItIs) {
  for (const double ohms : {10.05, 11.0, 30.0}) {
    const ThreePhases machine{.loads = {10, 10, ohms}};
    machine.expect_phasors(machine.run());
  }
}

TEST(Repetition, APhaseThatDiffersALittleIsNotTakenForTheOthers) {
  for (int k = 0; k < 3; ++k) {
    ThreePhases machine;
    machine.magnets[k] = 0.99;
    machine.expect_phasors(machine.run());
  }
}

TEST(Repetition, UnequalPhasesAreStillSolvedOnHalfThePeriod) {
  const ThreePhases machine{.magnets = {1, 0.99, 1}, .cogging = 0.1};
  const Result result = machine.run({.periods = 100, .steady = true}, {.steps_per_period = 120});
  machine.expect_phasors(result);
  EXPECT_GE(result.summary.cost.solves, 60);
  EXPECT_LT(result.summary.cost.solves, 120);
}

TEST(Repetition, APhaseThatDiffersOnlyAtSomeAnglesIsNotTakenForTheOthers) {
  for (int degrees = 1; degrees < 180; degrees += 7) {
    const ThreePhases machine{.notch_at = degrees * degree};
    const Result result = machine.run();
    EXPECT_GE(2 * result.summary.cost.solves, result.summary.field_steps) << degrees;
    EXPECT_NEAR(result.waveforms.summary("i(b)").rms / machine.amperes(1), 1, 1e-3) << degrees;
  }
}

TEST(Repetition, ACoggingThatDoesNotRepeatWithThePhasesIsKept) {
  const ThreePhases machine{.cogs = 5, .cogging = 0.3};
  const Result result = machine.run();
  machine.expect_phasors(result);
  EXPECT_LT(result.waveforms.distance("torque",
                                      [&](double time) {
                                        return machine.mean_torque() +
                                               0.3 * std::sin(5 * radians_a_second * time);
                                      }),
            0.015);
}

// With 12 or 24 knots a period, each meets such a cogging at the same point of its cycle.
TEST(Cogging, BetweenTheKnotsIsInTheTorquesMeanAndRmsValue) {
  for (const auto& [cogs, phase] : {std::pair{12, 0.0}, {12, pi / 2}, {24, pi / 2}}) {
    const ThreePhases machine{.cogs = cogs, .cogging = 0.5, .phase = phase};
    const Result result = machine.run({.periods = 100, .steady = true}, {.torque_allowance = 2.5});
    machine.expect_phasors(result);
    EXPECT_NEAR(result.waveforms.summary("torque").rms /
                    std::hypot(machine.mean_torque(), 0.5 / std::sqrt(2)),
                1, 2.5e-3);
  }
}

TEST(Cogging, ShortensTheStepsAndMoreSoIfTheTorqueIsAskedFor) {
  const ThreePhases machine{.cogs = 18, .cogging = 1};
  const auto error = [&](const coupling::CouplingOptions& options) {
    const Result result = machine.run({.periods = 3}, options);
    const auto torque = std::ranges::find(result.summary.signals, "torque", &SignalSummary::name);
    return std::abs(torque->rms / std::hypot(machine.mean_torque(), std::sqrt(0.5)) - 1);
  };
  EXPECT_GT(error({.steps_per_period = 30}), 0.02);
  EXPECT_LT(error({}), 0.015);
  EXPECT_LT(error({.torque_allowance = 2.5}), 2.5e-3);
}

}  // namespace
}  // namespace fluxlink::test
