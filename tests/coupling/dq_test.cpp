// Three phases in d and q, sensors, the power account and a motor's envelope, against the textbook.

#include "coupling/account/figures.hpp"
#include "coupling/account/materials.hpp"
#include "coupling/cosimulate.hpp"
#include "coupling/dq/axes.hpp"
#include "coupling/dq/envelope.hpp"
#include "support/dq_motor.hpp"

namespace fluxlink::test {
namespace {

using coupling::DqValue;
using PowerKind = coupling::PowerAccount::Kind;

constexpr double motor_speed = 150;

/// One period. With no current the phases are in star on u, v and w.
Case dq_case(const FieldModel& model, std::optional<DqValue> current) {
  Case settings{.motion = {.speed = motor_speed}, .length = {.periods = 1}};
  settings.dq = {{"a", "b", "c"}, current, {"case.toml", 3}};
  for (const auto& [name, node] : {std::pair{"a", "u"}, {"b", "v"}, {"c", "w"}}) {
    coupling::WindingFeed& feed = settings.windings.emplace_back(coupling::WindingFeed{name});
    if (current) feed.amplitude = std::abs(*current);
    if (!current) feed.nodes = {node, "star"};
  }
  coupling::find_dq_axes(settings, model);
  return settings;
}

coupling::RunSummary with_figures(const FieldModel& model, const std::string& cards,
                                  const Case& settings) {
  Waveforms waveforms;
  coupling::Trail trail;
  coupling::RunSummary summary =
      coupling::run(model, circuit::parse_netlist("title\n" + cards, "n.cir", no_warning).circuit,
                    settings, {.waveforms = waveforms, .warn = no_warning, .trail = &trail});
  coupling::add_derived_figures(summary, {settings, model.info(), trail});
  return summary;
}

TEST(DqFigures, AreTheTextbooksInEitherSequence) {
  for (const int sequence : {1, -1}) {
    const DqMotor motor{.sequence = sequence};
    const FormulaModel model = motor.model();
    const DqValue current(-6, 8);
    const coupling::RunSummary summary = with_figures(model, "", dq_case(model, current));
    const coupling::DqSummary dq = summary.dq.value();
    const DqValue voltage =
        motor.resistance * current +
        DqValue(0, 2 * motor_speed) * DqValue(motor.flux - 6 * motor.ld, 8 * motor.lq);
    EXPECT_NEAR(dq.frame.axis, motor.axis, 1e-12);
    EXPECT_NEAR(summary.signal("torque").mean / motor.torque(-6, 8), 1, 1e-4);
    EXPECT_NEAR(summary.signal("i_d").mean, -6, 1e-9);
    EXPECT_NEAR(summary.signal("voltage_d").mean / voltage.real(), 1, 2e-4);
    EXPECT_NEAR(summary.signal("voltage_q").mean / voltage.imag(), 1, 2e-4);
    EXPECT_NEAR(summary.signal("line_voltage(a-b)").rms / std::abs(voltage), std::sqrt(1.5), 4e-4);
    EXPECT_NEAR(dq.ld.value().value / motor.ld, 1, 1e-4);
    EXPECT_NEAR(dq.lq.value().value / motor.lq, 1, 1e-4);
    EXPECT_NEAR(std::abs(dq.tangent_inductances.value() - DqValue(motor.ld, motor.lq)), 0, 1e-12);
    EXPECT_NEAR(dq.power_factor.value(), std::cos(std::arg(voltage / current)), 3e-4);
  }
}

TEST(DqFigures, NeedNoPowerToFlowButAPeriodOfTheRotor) {
  const FormulaModel model = DqMotor{.resistance = 1e-4}.model();
  Case settings = dq_case(model, DqValue(-5, 0));
  EXPECT_NEAR(with_figures(model, "", settings).dq.value().ld.value().value, 0.004, 1e-7);
  settings.motion.speed = 0;
  settings.length = {.stop_time = 0.01};
  const coupling::DqSummary locked = with_figures(model, "", settings).dq.value();
  EXPECT_FALSE(locked.ld);
  EXPECT_NEAR(locked.tangent_inductances.value().real(), 0.004, 1e-12);
}

TEST(DqAxes, LieOnTheMostInductanceWithNoMagnetsAndAreRefusedWithNone) {
  const FormulaModel reluctance = DqMotor{.flux = 0, .ld = 0.02, .sequence = -1}.model();
  const coupling::DqFrame frame = dq_case(reluctance, DqValue(1, 1)).dq.value().frame.value();
  EXPECT_NEAR(std::remainder(frame.axis - 20 * degree, pi / 2), 0, 1e-12);
  EXPECT_EQ(frame.sequence, -1);
  EXPECT_THAT(refusal([] { dq_case(DqMotor{.flux = 0, .ld = 0.01}.model(), {}); }),
              AllOf(HasSubstr("case.toml:3"), HasSubstr("no d axis")));
}

TEST(DqAxes, FollowAFieldWindingOnTheCircuitAndWarnIfThatIsReversed) {
  const FormulaModel model(
      {{{"a", 1}, {"b", 1}, {"c", 1}, {"f", 1}}, pi}, [](const OperatingPoint& point) {
        const Linearization per_ampere = DqMotor{}.at({0, point.angle, {0, 0, 0}});
        Linearization field{std::vector<double>(4), Matrix(4), std::vector<double>(4)};
        for (int k = 0; k < 3; ++k) {
          field.tangent_inductance(k, 3) = field.tangent_inductance(3, k) = per_ampere.flux[k];
          field.tangent_inductance(k, k) = 2;
          field.flux[k] = 2 * point.currents[k] + per_ampere.flux[k] * point.currents[3];
          field.flux_per_radian[k] = per_ampere.flux_per_radian[k] * point.currents[3];
        }
        field.tangent_inductance(3, 3) = 0.01;
        field.flux[3] = 0.01 * point.currents[3];
        field.energy = field.flux[3] * point.currents[3] / 2;
        return field;
      });
  Case settings{.windings = {{"a"}, {"b"}, {"c"}, {"f", {{"f", "0"}}}},
                .motion = {.speed = motor_speed},
                .length = {.periods = 6}};
  settings.dq = coupling::Dq{.phases = {"a", "b", "c"}};
  coupling::find_dq_axes(settings, model);
  EXPECT_NEAR(cosimulate(model, "V1 f 0 2\n", settings).summary.signal("flux_d").mean, 0.2, 2e-4);
  Warnings warnings;
  cosimulate(model, "V1 f 0 -2\n", settings, warnings.sink());
  EXPECT_THAT(warnings.text, HasSubstr("d and q have the wrong sign"));
}

TEST(OpenWinding, HasTheVoltageThatTheCircuitsCurrentInduces) {
  // At rest, v(f) = M di/dt, and the source has v = L di/dt.
  const FormulaModel model = generator(0, 0.01, 0.03);
  const Case settings{.windings = {between("u", "0"), {"f"}}, .length = {.stop_time = 0.02}};
  const Result result = cosimulate(model, "V1 u 0 SIN(0 10 50)\n", settings);
  EXPECT_LT(result.waveforms.distance("voltage(f)",
                                      [](double time) { return 30 * std::sin(100 * pi * time); }),
            1e-6);
}

TEST(Cogging, IsResolvedOnDefaultSettings) {
  const FormulaModel model = DqMotor{.cogging = 0.2}.model();
  for (const bool steady : {false, true}) {
    Case settings = dq_case(model, DqValue(0, 0));
    settings.length.steady = steady;
    const Result result = cosimulate(model, "", settings);
    EXPECT_NEAR(result.summary.signal("torque").rms / (0.2 / std::sqrt(2)), 1, 0.015);
    EXPECT_LT(
        result.waveforms.distance(
            "torque", [](double time) { return 0.2 * std::sin(48 * motor_speed * time); }, 0.002),
        0.002);
  }
}

TEST(PowerAccountOfARun, HasAGeneratorsLoadsLossesAndEfficiency) {
  const DqMotor motor{.lq = 0.004};
  const FormulaModel model = motor.model();
  Case settings = dq_case(model, {});
  settings.length = {.periods = 20, .steady = true};
  settings.motion.friction = 1e-3;
  settings.motion.windage = 2e-6;
  const coupling::PowerAccount power =
      cosimulate(
          model,
          "Ru u 0 9\nRv v 0 9\nRw w x 8\nSw x 0 on 0 contact\n.model contact SW(VT=0.5 RON=1)\n"
          "Von on 0 1\nRon on 0 1\n",
          settings)
          .summary.power.value();
  const double square = std::pow(2 * motor_speed * motor.flux, 2) / 2 /
                        std::norm(DqValue(9.5, 2 * motor_speed * motor.ld));
  const double drag = 1e-3 * std::pow(motor_speed, 2) + 2e-6 * std::pow(motor_speed, 3);
  EXPECT_NEAR(power.sum({PowerKind::resistor}) / (26 * square), 1, 1e-3);
  EXPECT_NEAR(power.sum({PowerKind::contact}) / square, 1, 1e-3);
  EXPECT_NEAR(power.sum({PowerKind::copper}) / (1.5 * square), 1, 1e-3);
  EXPECT_NEAR(power.sum({PowerKind::friction, PowerKind::windage}), drag, 1e-9);
  EXPECT_EQ(power.sum({PowerKind::source}), 0) << "the control is no part of it";
  EXPECT_NEAR(power.efficiency().value(), 26 * square / (28.5 * square + drag), 1e-4);
  EXPECT_NEAR(power.machine_efficiency().value(), 27 * square / (28.5 * square + drag), 1e-4);
  EXPECT_LT(power.error(), 1e-3);
}

TEST(PowerAccountOfARun, CountsEachSwitchAsItWasWhenItsCurrentFlowed) {
  const Case settings{.windings = {between("u", "0"), {"f"}},
                      .length = {.periods = 10, .period = 0.01}};
  const coupling::RunSummary summary =
      cosimulate(generator(1, 1e-3, 0),
                 "Vdc dc 0 100\nVc c 0 SIN(0 1 1k)\nS1 dc u c 0 contact\nS2 u 0 0 c contact\n"
                 ".model contact SW(VT=0 VH=0.01 RON=0.1 ROFF=1e9)\n",
                 settings)
          .summary;
  EXPECT_NEAR(summary.power.value().sum({PowerKind::contact}) /
                  (0.1 * std::pow(summary.signal("i(a)").rms, 2)),
              1, 1e-3);
  EXPECT_LT(summary.power.value().error(), 1e-3);
}

TEST(Windage, SlowsAFreeRotorWithTheSquareOfItsSpeed) {
  const FormulaModel model = DqMotor{}.model();
  Case settings = dq_case(model, DqValue(0, 0));
  settings.motion = {.speed = 100, .inertia = 1e-3, .windage = 1e-4};
  settings.length = {.stop_time = 0.2};
  EXPECT_LT(
      cosimulate(model, "", settings)
          .waveforms.distance("speed_rpm", [](double time) { return 100 / (1 + 10 * time) / rpm; }),
      1e-3 / rpm);
}

TEST(Sensors, GiveTheCircuitAFreeRotorsAngleSpeedAndTorque) {
  using Kind = coupling::Sensor::Kind;
  const FormulaModel model = DqMotor{}.model();
  Case settings = dq_case(model, {});
  settings.motion = {.speed = 100, .start_angle = 1, .inertia = 1e-3};
  settings.length = {.stop_time = 0.05};
  settings.sensors = {
      {"p", Kind::angle}, {"s", Kind::speed}, {"t", Kind::torque}, {"d", Kind::dq_angle}};
  const std::string cards =
      "Ru u 0 2\nRv v 0 2\nRw w 0 2\nRp p 0 1\nRs s 0 1\nRt t 0 1\nRd d 0 1\n";
  const Waveforms waves = cosimulate(model, cards, settings).waveforms;
  const auto distance = [&](const char* node, const char* column, double factor,
                            double offset = 0) {
    return waves.distance(node,
                          [&](double time) { return factor * waves.at(column, time) + offset; });
  };
  EXPECT_LT(waves.rows.back()[waves.column("v(s)")], 70);
  EXPECT_LT(distance("v(p)", "angle", degree), 1e-9);
  EXPECT_LT(distance("v(d)", "angle", 2 * degree, -40 * degree), 1e-9);
  EXPECT_LT(distance("v(t)", "torque", 1), 1e-6);
  EXPECT_LT(distance("v(s)", "speed_rpm", rpm), 0.3);

  settings.sensors[0].node = "typo";
  EXPECT_THAT(refusal([&] { cosimulate(model, cards, settings); }),
              HasSubstr("has no node \"typo\""));
  settings.motion = {.speed = 100};
  settings.length = {.periods = 10, .steady = true};
  EXPECT_THAT(refusal([&] { cosimulate(model, cards, settings); }), HasSubstr("no steady state"));
}

TEST(MotorEnvelope, HasTheMostTorquePerAmpereAndThenWeakensItsField) {
  const DqMotor motor{.resistance = 0.01};
  const FormulaModel model = motor.model();
  const coupling::Envelope envelope =
      coupling::find_envelope(dq_case(model, {}), model, {100, 20, 2000}, no_warning);
  const double saliency = motor.lq - motor.ld;
  const auto best_d = [&](double amperes) {
    return (motor.flux - std::hypot(motor.flux, std::sqrt(8) * saliency * amperes)) /
           (4 * saliency);
  };
  EXPECT_NEAR(
      envelope.edge[0].torque / motor.torque(best_d(20), std::sqrt(400 - std::pow(best_d(20), 2))),
      1, 1e-3);
  // At the last speed, the circle of current meets the ellipse of voltage.
  const auto volts = [&](double id) {
    const double iq = std::sqrt(400 - id * id);
    return std::abs(motor.resistance * DqValue(id, iq) +
                    DqValue(0, 4000) * DqValue(motor.flux + motor.ld * id, motor.lq * iq));
  };
  const double id = -coupling::first_time(0, 20, [&](double minus) { return volts(-minus) < 100; });
  EXPECT_NEAR(envelope.edge.back().torque / motor.torque(id, std::sqrt(400 - id * id)), 1, 0.006);

  const coupling::DrivePoint slow = envelope.map[9];
  EXPECT_NEAR(slow.current.real(), best_d(std::abs(slow.current)), 0.05);
  EXPECT_NEAR(slow.torque / motor.torque(slow.current.real(), slow.current.imag()), 1, 2e-3);
  EXPECT_NEAR(slow.copper / (1.5 * motor.resistance * std::norm(slow.current)), 1, 1e-3);
  EXPECT_LT(envelope.edge[0].torque_error, 1e-3 * envelope.edge[0].torque);
  for (const coupling::DrivePoint& point : envelope.map) EXPECT_LT(point.voltage, 100.001);
}

TEST(MotorEnvelope, HasBarsThatGrowAsTheVoltageLeavesLessRoom) {
  const DqMotor motor{.lq = 0.004, .resistance = 0};
  DqMotor truth = motor;
  truth.flux *= 0.996;
  const CheckedModel model(motor.model(), truth.model());
  const coupling::Envelope envelope =
      coupling::find_envelope(dq_case(model, {}), model, {100, 20, 2400}, no_warning);
  // Past the corner, the circle of current meets that of voltage.
  const auto most_torque = [](const DqMotor& of, double speed) {
    const double id = (std::pow(50 / speed, 2) - std::pow(of.flux, 2) - std::pow(20 * of.ld, 2)) /
                      (2 * of.flux * of.ld);
    return of.torque(0, std::sqrt(400 - std::pow(std::min(id, 0.0), 2)));
  };
  ASSERT_TRUE(envelope.has_mesh_errors);
  for (const coupling::DrivePoint& point : envelope.edge) {
    ASSERT_NEAR(point.torque_error,
                std::abs(most_torque(truth, point.speed) - most_torque(motor, point.speed)),
                0.002 * most_torque(motor, 1))
        << point.speed;
  }
  const double last = most_torque(truth, 2400) - most_torque(motor, 2400);
  EXPECT_GT(last, 0.2 * most_torque(motor, 2400));
  EXPECT_NEAR(envelope.edge.back().torque_error / last, 1, 0.1);
}

TEST(MotorEnvelope, HasTheMostTorquePerVoltFarAboveItsCorner) {
  const DqMotor motor{.lq = 0.004, .resistance = 0};
  const FormulaModel model = motor.model();
  const coupling::Envelope envelope =
      coupling::find_envelope(dq_case(model, {}), model, {100, 40, 10000}, no_warning);
  // The d current cancels the magnets' flux, and all the voltage goes to the q current's.
  for (const coupling::DrivePoint& point : std::span(envelope.edge).last(60))
    ASSERT_NEAR(point.torque / motor.torque(0, 100 / (2 * point.speed * motor.lq)), 1, 2e-3)
        << point.speed;
}

TEST(ThinnedCourse, KeepsTheCornersOfARipple) {
  std::vector<double> rows;
  for (int k = 0; k <= 1000; ++k)
    rows.insert(rows.end(), {1.0 * k, 100 + 0.01 * std::abs(k % 100 - 50.0) * 10});
  const std::vector<OperatingPoint> course = coupling::thinned_course(rows, 1);
  ASSERT_EQ(course.size(), 21);
  for (int k = 0; k <= 20; ++k) EXPECT_EQ(course[k].time, 50 * k);
}

}  // namespace
}  // namespace fluxlink::test
