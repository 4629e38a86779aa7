#include <complex>

#include "coupling/cosimulate.hpp"

namespace fluxlink::test {
namespace {

// The generator at 100 rad/s on 3 ohm: R = 4 ohm and X = 3 ohm in all, and an EMF of 50 V.
Case loaded_generator(Scheme scheme, int steps_per_period) {
  return {.windings = {between("u", "0"), {.name = "f", .current = 5}},
          .motion = {.speed = 100},
          .length = {.periods = 3},
          .coupling = {scheme, steps_per_period}};
}

double generator_error(Scheme scheme, int steps_per_period) {
  const auto exact = [](double time) {
    const std::complex<double> j(0, 1);
    return std::real(-50.0 * j / (4.0 + 3.0 * j) * std::exp(100.0 * j * time));
  };
  return cosimulate(generator(1, 0.03, 0.1), "R1 u 0 3\n",
                    loaded_generator(scheme, steps_per_period), [](const std::string&) {})
      .waveforms.distance("i(a)", exact, 0.13);
}

TEST(Coupling, GeneratorDeliversItsPhasorCurrentAndBrakes) {
  const Result run =
      cosimulate(generator(1, 0.03, 0.1), "R1 u 0 3\n", loaded_generator(Scheme::look_ahead, 60));
  const double from = run.summary.window_start;
  EXPECT_NEAR(from, 2 * 2 * pi / 100, 1e-12);
  EXPECT_NEAR(run.waveforms.summary("i(a)", from).rms, 10 / std::sqrt(2), 2e-3);
  EXPECT_NEAR(run.waveforms.summary("torque", from).mean, -50 * 4 / 100.0, 5e-3);
  EXPECT_NEAR(run.waveforms.rows.back()[run.waveforms.column("angle")], 3 * 360, 1e-6);
  EXPECT_LT(std::abs(run.summary.energy.error()), 2e-3);
  EXPECT_EQ(run.summary.field_steps, 3 * 60);
  EXPECT_EQ(run.summary.cost.solves, 1 + 3 * 60 + run.summary.repeated_steps);
}

TEST(Coupling, TheMeanTorqueIsRightWithFewSteps) {
  for (const int steps : {15, 0}) {
    const Result run = cosimulate(generator(1, 0.03, 0.1), "R1 u 0 3\n",
                                  loaded_generator(Scheme::look_ahead, steps));
    EXPECT_NEAR(run.waveforms.summary("torque", run.summary.window_start).mean / -2, 1, 1e-3);
  }
}

TEST(Coupling, AnIntervalThinsTheRowsToTheirMeansBeforeTheLastPeriod) {
  const FormulaModel model = generator(1, 0.03, 0.1);
  Case settings = loaded_generator(Scheme::look_ahead, 60);
  const Result full = cosimulate(model, "R1 u 0 1G\n", settings);
  settings.interval = 0.02;
  const Result thinned = cosimulate(model, "R1 u 0 1G\n", settings);
  const std::vector<std::vector<double>>& rows = thinned.waveforms.rows;

  // The open winding links 0.5 cos(100 t). Two periods hold six whole intervals and a rest.
  const double window_start = 4 * pi / 100;
  for (int k = 0; k < 7; ++k) {
    const double from = 0.02 * k;
    const double to = std::min(from + 0.02, window_start);
    EXPECT_NEAR(rows[k + 1][0], (from + to) / 2, 1e-12);
    EXPECT_NEAR(rows[k + 1][thinned.waveforms.column("flux(a)")],
                0.005 * (std::sin(100 * to) - std::sin(100 * from)) / (to - from), 1e-4);
  }
  EXPECT_NEAR(rows[8][0], window_start, 1e-12);
  EXPECT_TRUE(std::equal(rows.rbegin(), rows.rend() - 9, full.waveforms.rows.rbegin()));
  EXPECT_EQ(thinned.summary.signals[0].rms, full.summary.signals[0].rms);

  settings.interval = 1e-12;
  EXPECT_THROW(cosimulate(model, "R1 u 0 1G\n", settings), InputError);
}

TEST(Coupling, AnIntervalHoldsToTheEndOfARunWhoseSpeedChanges) {
  Case settings = loaded_generator(Scheme::look_ahead, 60);
  settings.motion.speed = coupling::Profile({{0, 0.3}, {100, 400}});
  settings.length = {.stop_time = 0.3};
  settings.interval = 0.1;
  const Waveforms waveforms = cosimulate(generator(1, 0.03, 0.1), "R1 u 0 3\n", settings).waveforms;
  std::vector<double> speeds;
  for (const auto& row : waveforms.rows) speeds.push_back(row[waveforms.column("speed_rpm")] * rpm);
  EXPECT_THAT(speeds, testing::Pointwise(testing::DoubleNear(1e-6), {100, 150, 250, 350, 400}));
}

TEST(Coupling, HoldIsFirstOrderInTheFieldStep) {
  EXPECT_NEAR(generator_error(Scheme::hold, 60) / generator_error(Scheme::hold, 120), 2, 0.1);
}

TEST(Coupling, LookAheadBeatsHoldWithATenthOfItsSolves) {
  EXPECT_LT(generator_error(Scheme::look_ahead, 20), generator_error(Scheme::hold, 200) / 10);
}

TEST(Coupling, AnOpenWindingShowsItsEmf) {
  const Result run =
      cosimulate(generator(1, 0.03, 0.1), "R1 u 0 1G\n", loaded_generator(Scheme::look_ahead, 60));
  EXPECT_LT(run.waveforms.distance(
                "v(u)", [](double t) { return -50 * std::sin(100 * t); }, 1e-3),
            0.02);
}

TEST(Coupling, ImpressedCurrentsNeedNoCircuit) {
  Case settings = loaded_generator(Scheme::look_ahead, 60);
  settings.windings[0] = {.name = "a", .current = 2};
  settings.motion = {.speed = -100, .start_angle = 0.3};
  const Result run = cosimulate(generator(1, 0.03, 0.1), "", settings);
  EXPECT_LT(run.waveforms.distance("torque", [](double t) { return -std::sin(0.3 - 100 * t); }),
            2e-3);
}

TEST(Coupling, ATurningRotorIsSolvedOnItsStrips) {
  std::vector<double> angles;
  const FormulaModel smooth = generator(1, 0.03, 0.1);
  MachineInfo info = smooth.info();
  info.strip_angle = 5 * degree;
  const FormulaModel stepped(info, [&](const OperatingPoint& point) {
    angles.push_back(std::round(point.angle / degree * 1e6) / 1e6);
    return smooth.open_session()->evaluate(0, point);
  });
  Case settings = loaded_generator(Scheme::look_ahead, 72);
  settings.motion.start_angle = 12 * degree;
  settings.length = {.stop_time = 16 * degree / 100};
  Warnings warnings;
  const Result run = cosimulate(stepped, "R1 u 0 3\n", settings, warnings.sink());
  EXPECT_THAT(angles, ElementsAre(12, 15, 20, 25, 30));
  EXPECT_EQ(run.waveforms.rows.back()[0], settings.length.stop_time);
  EXPECT_THAT(warnings.text, HasSubstr("shorter than one period"));
}

TEST(Coupling, RowsBeforeAFailedSolveAreKept) {
  const FormulaModel sound = choke(1, 0.1);
  const FormulaModel failing(sound.info(), [&](const OperatingPoint& point) {
    if (point.time > 0.5) throw ConvergenceError("the field did not converge");
    return sound.open_session()->evaluate(0, point);
  });
  Waveforms waveforms;
  EXPECT_THROW(
      coupling::run(failing, circuit::parse_netlist("t\nV1 u 0 1\n", "n.cir", no_warning).circuit,
                    {.windings = {between("u", "0")}, .length = {.stop_time = 1}},
                    {waveforms, no_warning}),
      ConvergenceError);
  EXPECT_GT(waveforms.rows.back()[0], 0);
  EXPECT_LE(waveforms.rows.back()[0], 0.5);
}

TEST(Coupling, ACaseThatDoesNotFitIsRefused) {
  const auto refused = [](const std::string& cards, const Case& settings) {
    return refusal([&] { cosimulate(choke(1, 0.1), cards, settings, [](const std::string&) {}); });
  };
  const std::string cards = "R1 u 0 1\n";
  const coupling::RunLength second{.stop_time = 1};
  EXPECT_THAT(refused(cards, {.length = second}), HasSubstr("winding \"a\" is not fed"));
  EXPECT_THAT(refused(cards, {.windings = {{.name = "b"}}, .length = second}),
              HasSubstr("no winding \"b\""));
  EXPECT_THAT(refused(cards, {.windings = {between("x", "y")}, .length = second}),
              HasSubstr("case.toml:7: node \"x\" of winding a has no path to ground"));
  EXPECT_THAT(refused(cards, {.windings = {between("u", "0")}, .length = {.periods = 1}}),
              HasSubstr("add period = SECONDS"));
  EXPECT_THAT(
      refused(cards, {.windings = {between("u", "0")}, .motion = {.speed = 1}, .length = second}),
      HasSubstr("no rotor"));
}

}  // namespace
}  // namespace fluxlink::test
