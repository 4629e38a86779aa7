// Error bars where the second model is the truth, so that each must be the first model's error.

#include "coupling/estimate/error_bars.hpp"

#include <complex>

#include "core/text.hpp"
#include "coupling/circuit/coupled_circuit.hpp"
#include "coupling/cosimulate.hpp"

namespace fluxlink::test {
namespace {

coupling::RunSummary with_bars(const FieldModel& model, const std::string& cards,
                               const Case& settings, const Warn& warn = no_warning) {
  const auto circuit = [&] {
    return circuit::parse_netlist("title\n" + cards, "n.cir", no_warning).circuit;
  };
  Waveforms waveforms;
  coupling::Trail trail;
  coupling::RunSummary summary = coupling::run(
      model, circuit(), settings, {.waveforms = waveforms, .warn = warn, .trail = &trail});
  const auto make_circuit = [&] {
    return std::make_unique<coupling::CoupledCircuit>(circuit(), settings, model.info(), warn);
  };
  std::vector<coupling::Comparison> known;
  coupling::add_error_bars(summary, {settings, model.info(), trail, make_circuit}, model, known,
                           warn);
  return summary;
}

SignalSummary figures_of(const coupling::RunSummary& summary, const std::string& name) {
  return *std::ranges::find(summary.signals, name, &SignalSummary::name);
}

Case generator_run(coupling::RunLength length) {
  return {.windings = {between("u", "0"), {.name = "f", .current = 2}},
          .motion = {.speed = 100 * pi},
          .length = std::move(length),
          .coupling = {.tolerance = 1e-4}};
}

TEST(ErrorBars, AreTheChangeOfAGeneratorsPhasor) {
  const auto amperes = [](double inductance, double mutual) {
    return 200 * pi * mutual / std::abs(std::complex(11.0, 100 * pi * inductance)) / std::sqrt(2);
  };
  const double first = amperes(0.03, 0.1);
  const double truth = amperes(0.0297, 0.1005);
  const CheckedModel model(generator(1, 0.03, 0.1), generator(1, 0.0297, 0.1005));
  for (const bool steady : {false, true}) {
    const auto summary =
        with_bars(model, "R1 u 0 10\n", generator_run({.periods = 4, .steady = steady}));
    EXPECT_NEAR(figures_of(summary, "i(a)").rms_error.value_or(0) / (truth - first), 1, 0.05);
    const double torque = 11 * (truth * truth - first * first) / (100 * pi);
    EXPECT_NEAR(figures_of(summary, "torque").mean_error.value_or(0) / torque, 1, 0.05);
    EXPECT_EQ(figures_of(summary, "i(f)").mean_error, 0);
    EXPECT_EQ(figures_of(summary, "angle").rms_error, 0);
  }
}

// One phase on a resistor brakes with E i = i0 E0 sin(x) sin(x - lag), however few the solves.
TEST(ErrorBars, CoverWhatAPulsatingTorqueLosesBetweenTheSolves) {
  const std::complex impedance(11.0, 100 * pi * 0.03);
  const double peak = 0.2 * 200 * pi * 0.1 / std::abs(impedance);
  const double exact = peak / 2 * std::sqrt(std::pow(std::cos(std::arg(impedance)), 2) + 0.5);
  const CheckedModel model(generator(1, 0.03, 0.1), generator(1, 0.03, 0.1001));
  for (const int least_steps : {0, 60}) {
    Case settings = generator_run({.periods = 4});
    settings.coupling = {.least_steps_per_period = least_steps};
    const SignalSummary torque = figures_of(with_bars(model, "R1 u 0 10\n", settings), "torque");
    const double error = std::abs(torque.rms - exact);
    fmt::print("off by {:.2e}, with a bar of {:.2e}\n", error / exact,
               torque.rms_error.value_or(0) / exact);
    EXPECT_GT(torque.rms_error.value_or(0), error);
    EXPECT_LT(torque.rms_error.value_or(0), std::max(3 * error, 0.01 * exact));
    EXPECT_LT(error, (least_steps == 0 ? 0.03 : 0.002) * exact);
  }
}

TEST(ErrorBars, FollowAnInrushIntoSaturationAndWarnOfALargeOne) {
  const std::string mains = "V1 u 0 SIN(0 250 50)\n";
  const Case settings{.windings = {between("u", "0")},
                      .length = {.periods = 1, .period = 0.02},
                      .coupling = {.tolerance = 1e-4}};
  const FormulaModel truth = choke(2, 0.055);
  Warnings warnings;
  const SignalSummary current = figures_of(
      with_bars(CheckedModel(choke(2, 0.05), truth), mains, settings, warnings.sink()), "i(a)");
  const double error =
      current.rms - cosimulate(truth, mains, settings).waveforms.summary("i(a)").rms;
  EXPECT_NEAR(current.rms_error.value_or(0) / error, 1, 0.1);
  EXPECT_THAT(warnings.text, AllOf(HasSubstr("the mesh may leave"), HasSubstr("--accuracy")));
}

TEST(ErrorBars, CarryOverToAFreeRotorsSpeed) {
  Case settings = generator_run({.stop_time = 0.1});
  settings.motion.inertia = 2e-4;
  const FormulaModel truth = generator(1, 0.03, 0.1005);
  const SignalSummary speed =
      figures_of(with_bars(CheckedModel(generator(1, 0.03, 0.1), truth), "R1 u 0 10\n", settings),
                 "speed_rpm");
  const double error =
      speed.mean - figures_of(cosimulate(truth, "R1 u 0 10\n", settings).summary, "speed_rpm").mean;
  EXPECT_NEAR(speed.mean_error.value_or(0) / error, 1, 0.2);
}

TEST(ErrorBars, GiveAReasonAndNoNumberWhereTheyCannotBeHad) {
  Case settings = generator_run({.periods = 1});
  const FormulaModel plain = generator(1, 0.03, 0.1);
  const CheckedModel failing(plain, {plain.info(), [](const OperatingPoint&) -> Linearization {
                                       throw ConvergenceError("Newton is lost");
                                     }});
  const auto reason = [&](const FieldModel& model) {
    const coupling::RunSummary summary = with_bars(model, "R1 u 0 10\n", settings);
    EXPECT_FALSE(summary.errors || figures_of(summary, "i(a)").rms_error);
    return summary.why_no_errors;
  };
  EXPECT_THAT(reason(plain), HasSubstr("no mesh"));
  EXPECT_THAT(reason(failing), HasSubstr("Newton is lost"));
  settings.error_bars = coupling::ErrorBars::off;
  EXPECT_EQ(reason(failing), "");
}

// Its coils link no magnet, so the machine repeats after half a period, or six cycles of cogging.
TEST(ErrorBars, CoverACoggingsErrorAtAnyPhase) {
  const auto cogging = [](double amplitude, double phase) {
    return FormulaModel({{{"a", 1}}, 2 * pi}, [=](const OperatingPoint& point) {
      const double cog = 12 * point.angle + phase;
      Linearization field{
          {0}, Matrix(1), {0}, amplitude * std::sin(cog), amplitude * (1 + std::cos(cog)) / 12};
      field.tangent_inductance(0, 0) = 1;
      field.torque_per_radian = 12 * amplitude * std::cos(cog);
      return field;
    });
  };
  for (const double phase : {0.0, 0.7, 1.6, 2.5}) {
    const Case settings{.windings = {{.name = "a"}},
                        .motion = {.speed = 100 * pi},
                        .length = {.periods = 10, .steady = true}};
    const CheckedModel model(cogging(1, phase), cogging(1.1, phase));
    const SignalSummary torque =
        figures_of(with_bars(model, "", settings, ignore_warning), "torque");
    const double error = 1.1 / std::sqrt(2) - torque.rms;
    EXPECT_GT(torque.rms_error, 0.9 * error) << phase;
    EXPECT_LT(torque.rms_error, 3 * error) << phase;
  }
}

}  // namespace
}  // namespace fluxlink::test
