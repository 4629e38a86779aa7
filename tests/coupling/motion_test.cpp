#include "coupling/cosimulate.hpp"

namespace fluxlink::test {
namespace {

const coupling::WindingFeed field{.name = "f", .current = 5};

coupling::Profile profile(std::vector<double> times, std::vector<double> values) {
  return coupling::Profile({std::move(times), std::move(values)});
}

class EveryScheme : public testing::TestWithParam<Scheme> {};
INSTANTIATE_TEST_SUITE_P(Motion, EveryScheme, testing::Values(Scheme::look_ahead, Scheme::strong));

TEST_P(EveryScheme, EmfFollowsASpeedProfileThroughAReversal) {
  const Result run = cosimulate(generator(1, 0.03, 0.1), "R1 u 0 1G\n",
                                {.windings = {between("u", "0"), field},
                                 .motion = {.speed = profile({0, 0.1, 0.3}, {0, 100, -100})},
                                 .length = {.stop_time = 0.4},
                                 .coupling = {GetParam()}});
  const auto speed = [](double t) { return t < 0.1 ? 1000 * t : std::max(200 - 1000 * t, -100.0); };
  const auto angle = [](double t) {
    return t < 0.1 ? 500 * t * t : t < 0.3 ? 10 - 500 * (t - 0.2) * (t - 0.2) : 5 - 100 * (t - 0.3);
  };
  EXPECT_LT(run.waveforms.distance("angle", [&](double t) { return angle(t) / degree; }), 1e-3);
  EXPECT_LT(run.waveforms.distance(
                "v(u)", [&](double t) { return -0.5 * speed(t) * std::sin(angle(t)); }, 1e-3),
            0.005 * 50);
  EXPECT_NEAR(run.summary.window_start, 0.4 - 2 * pi / 100, 1e-6);
}

// The torque is -sin(angle), so the rotor is a pendulum.
TEST_P(EveryScheme, AFreeRotorSwingsAsAPendulum) {
  const double quarter_period = 0.1 * std::comp_ellint_1(std::sin(0.5));
  const Result run = cosimulate(generator(1, 0.03, 0.1), "",
                                {.windings = {{.name = "a", .current = 2}, field},
                                 .motion = {.start_angle = 1, .inertia = 0.01},
                                 .length = {.stop_time = 5 * quarter_period},
                                 .coupling = {GetParam()}});
  EXPECT_NEAR(run.waveforms.at("angle", 2 * quarter_period) * degree, -1, 0.005);
  EXPECT_NEAR(run.waveforms.at("angle", 5 * quarter_period) * degree, 0, 0.02);
  EXPECT_NEAR(run.waveforms.at("speed_rpm", 5 * quarter_period) * rpm, -20 * std::sin(0.5), 0.05);
}

TEST(Motion, FrictionAndLoadSlowAFreeRotor) {
  const Result run =
      cosimulate(generator(1, 0.03, 0.1), "",
                 {.windings = {{.name = "a"}, field},
                  .motion = {.speed = 100, .inertia = 0.01, .friction = 0.05, .load_torque = 1},
                  .length = {.stop_time = 0.5}});
  EXPECT_LT(run.waveforms.distance("speed_rpm",
                                   [](double t) { return (120 * std::exp(-5 * t) - 20) / rpm; }),
            0.01);
}

TEST(Motion, ALoadedGeneratorTurnsItsKineticEnergyIntoHeat) {
  const Result run = cosimulate(generator(1, 0.003, 0.1), "R1 u 0 3\n",
                                {.windings = {between("u", "0"), field},
                                 .motion = {.speed = 100, .inertia = 0.01},
                                 .length = {.stop_time = 0.3}});
  const double speed = run.waveforms.at("speed_rpm", 0.3) * rpm;
  const double heat = 4 * std::pow(run.waveforms.summary("i(a)").rms, 2) * 0.3;
  const double stored = 0.003 * std::pow(run.waveforms.at("i(a)", 0.3), 2) / 2;
  EXPECT_NEAR((heat + stored) / (0.01 * (100 * 100 - speed * speed) / 2), 1, 0.01);
}

TEST(Motion, PeriodsOfAProfileAreCountedInAngle) {
  const Result run = cosimulate(generator(1, 0.03, 0.1), "",
                                {.windings = {{.name = "a"}, field},
                                 .motion = {.speed = profile({0, 1}, {0, 100})},
                                 .length = {.periods = 2}});
  EXPECT_NEAR(run.summary.window_end, std::sqrt(4 * pi / 50), 1e-9);
  EXPECT_NEAR(run.summary.window_start, std::sqrt(2 * pi / 50), 1e-4);
}

TEST(Gate, ClosesASwitchBetweenTwoAnglesEitherWayRound) {
  for (const double speed : {100, -100}) {
    const Result run = cosimulate(generator(1, 0.03, 0.1),
                                  "I1 0 x 1\nS1 x 0 g 0 s\n.model s SW(VT=0.5 RON=1 ROFF=2)\n",
                                  {.windings = {{.name = "a"}, field},
                                   .gates = {{"G", -10 * degree, 33.3 * degree}},
                                   .motion = {.speed = speed},
                                   .length = {.periods = 2}});
    EXPECT_NEAR(run.waveforms.summary("v(x)").mean, 2 - 43.3 / 360, 1e-6);
    EXPECT_EQ(run.waveforms.at("v(g)", 20 * degree / 100), speed > 0 ? 1 : 0);
  }
}

}  // namespace
}  // namespace fluxlink::test
