// Sweeps that solve for a key, sensors under ngspice and the envelope, as a user meets them.

#include "section/sections.hpp"
#include "support/servers.hpp"
#include "support/summary.hpp"

namespace fluxlink::test {
namespace {

/// The magnet between wires, whose EMF feeds a netlist at the node u.
std::string feeding(const Scratch& folder, const std::string& cards, const std::string& tables) {
  std::ignore = magnet_between_wires().with("refine = 1.6", "refine = 0.7").write(folder);
  folder.write("n.cir", "load\n" + cards);
  return folder.write("case.toml",
                      "format = 1\nmachine.file = 'm.toml'\ncircuit.netlist = 'n.cir'\n"
                      "windings.a.nodes = ['u', '0']\nmotion.speed_rpm = 3000\n" +
                          tables);
}

TEST(SweepThatSolves, FindsTheSpeedForACurrentAtEachTemperature) {
  const Scratch folder;
  const Command command = {"fluxlink",
                           "sweep",
                           feeding(folder, "R1 u 0 1\n", "run.until = 'steady'"),
                           "--out",
                           folder.file("out"),
                           "--vary",
                           "machine.temperature.windings=20,120",
                           "--for",
                           "rms i(a)=1",
                           "--solve"};
  const Outcome outcome = run(command + Command{"motion.speed_rpm=1000:8000"});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const std::string csv = read_text(folder.file("out/sweep.csv"));
  const std::vector<std::string_view> lines = split(csv, '\n');
  const auto cell = [&](int point, std::string_view column) {
    const std::vector<std::string_view> names = split(lines[0], ',');
    // From the end, as a message may hold commas.
    return parse_number(
               split(lines[point], ',').end()[std::ranges::find(names, column) - names.end()])
        .value();
  };
  for (const auto& [point, ohms] : {std::pair{1, 2.0}, {2, 2.393}}) {
    const double speed = ohms * std::sqrt(2) / flux_of_magnet / rpm;
    EXPECT_NEAR(cell(point, "motion.speed_rpm"), speed, cell(point, "error motion.speed_rpm"));
    EXPECT_LT(cell(point, "error motion.speed_rpm"), 0.007 * speed);
    EXPECT_NEAR(cell(point, "efficiency"), 1 / ohms, 1e-4);
  }
  const Outcome missed = run(command + Command{"motion.speed_rpm=1000:2000"});
  EXPECT_EQ(missed.status, 3);
  EXPECT_THAT(missed.err, HasSubstr("does not pass 1 between them"));
  EXPECT_THAT(run(command + Command{"motion.speed_rpm=1000"}).err, HasSubstr("KEY=LOW:HIGH"));
  EXPECT_THAT(run(command + Command{"motion.speed_rpm=1:2", "--resume"}).err,
              HasSubstr("cannot go on"));
}

TEST(UnderNgspice, SensorsAndThePowerAccountAreAsInOurOwnSimulator) {
  const Scratch folder;
  const std::string file =
      feeding(folder,
              "D1 u x diode\n.model diode D(IS=1u RS=0.1)\nS1 x y on 0 contact\n.model contact "
              "SW(VT=0 RON=0.2)\n"
              "Bon on 0 V=sin(3*v(shaft))+0.9\nRx x 0 20\nL1 y z 10u\nRy y 0 50\nC1 z 0 10u\nVbat "
              "z 0 0.5\nBload u 0 I=v(u)*v(w)/3000\n"
              "Rt t 0 1\n",
              "motion.inertia = 1e-6\nrun = { stop_time = 0.03, error_bars = false }\nsensors = { "
              "shaft = 'angle', w = 'speed', t = 'torque' }");
  const auto summary_under = [&](const std::string& simulator) {
    const Outcome outcome =
        run({"fluxlink", "run", file, "--out", folder.file(simulator), "--simulator", simulator});
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    const nlohmann::json summary = summary_in(folder.file(simulator));
    const nlohmann::json& signals = summary["signals"];
    EXPECT_NEAR(signals["v(t)"]["mean"].get<double>() / signals["torque"]["mean"].get<double>(), 1,
                1e-3);
    EXPECT_NEAR(
        signals["v(w)"]["mean"].get<double>() / signals["speed_rpm"]["mean"].get<double>() / rpm, 1,
        1e-3);
    EXPECT_NEAR(
        signals["v(shaft)"]["max"].get<double>() / signals["angle"]["max"].get<double>() / degree,
        1, 1e-6);
    EXPECT_LT(summary["power_balance_error"], 0.003);
    return summary["power"].flatten();
  };
  const nlohmann::json own = summary_under("native");
  const nlohmann::json hosted = summary_under("ngspice");
  for (const char* part : {"/diodes/d1", "/switches/s1", "/sources/vbat", "/sources/bload",
                           "/resistors/rx", "/inertia"})
    EXPECT_NEAR(hosted.at(part).get<double>() / own.at(part).get<double>(), 1, 0.01) << part;
}

TEST(DqOfAMotorWithConductors, HasNoTangentInductancesSinceThoseAreOfOneStep) {
  const Scratch folder;
  const Outcome outcome = run(with_settings(
      {"fluxlink", "run", source_file("examples/model-d/case.toml"), "--out", folder.path()},
      {"machine.mesh.refine=0.4", "machine.solver.order=1", "run.periods=1", "run.error_bars=false",
       "machine.materials.magnet.conductivity=7e5", "machine.materials.magnet.ends=insulated"}));
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const nlohmann::json dq = summary_in(folder.path())["dq"];
  EXPECT_TRUE(dq.contains("Lq"));
  EXPECT_FALSE(dq.contains("Lq_tangent"));
}

TEST(EnvelopeCommand, AgreesWithARunAtOneOfItsPoints) {
  const Scratch folder;
  const Command coarse =
      with_settings({source_file("examples/model-d/case.toml"), "--out", folder.file("out")},
                    {"machine.mesh.refine=0.4", "machine.solver.order=1", "run.error_bars=false",
                     "motion.friction=1e-4", "machine.temperature.magnets=150"});
  EXPECT_THAT(run(Command{"fluxlink", "envelope"} + coarse).err, HasSubstr("needs its limits"));
  const Outcome outcome =
      run(Command{"fluxlink", "envelope", "--voltage", "100", "--current", "8", "--speed", "6000"} +
          coarse);
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  const Waveforms map = read_waveforms(folder.file("out/efficiency.csv"));
  const std::vector<double>& point = map.rows.at(map.rows.size() * 3 / 4);
  const auto value = [&](const char* name) { return point[map.column(name)]; };
  ASSERT_EQ(run(with_settings(
                    Command{"fluxlink", "run"} + coarse,
                    {fmt::format("motion.speed_rpm={}", value("speed_rpm")),
                     fmt::format("dq.amplitude={}", std::hypot(value("i_d"), value("i_q"))),
                     fmt::format("dq.angle={}", std::atan2(-value("i_d"), value("i_q")) / degree)}))
                .status,
            0);
  const nlohmann::json summary = summary_in(folder.file("out"));
  EXPECT_NEAR(summary["power"]["shaft"].get<double>() / value("power"), 1, 0.005);
  EXPECT_THAT(outcome.err, HasSubstr("the magnets pass their knee"));
  const nlohmann::json& magnets = summary["demagnetization"]["Magnets"];
  EXPECT_NEAR(magnets["field"].get<double>() / magnets["knee"].get<double>(),
              value("share_of_knee"), 0.01);
  EXPECT_NEAR(summary["efficiency"], value("efficiency"), 0.003);
  EXPECT_NEAR(std::hypot(summary["signals"]["voltage_d"]["mean"].get<double>(),
                         summary["signals"]["voltage_q"]["mean"].get<double>()) /
                  value("voltage"),
              1, 0.005);
}

}  // namespace
}  // namespace fluxlink::test
