// Iron loss, demagnetization and temperature, on machines that have closed forms.

#include "fe/machine/second_machine.hpp"
#include "fe/material/loss_table.hpp"
#include "section/sections.hpp"
#include "support/servers.hpp"
#include "support/summary.hpp"

namespace fluxlink::test {
namespace {

/// A ring from 49 to 51 mm and 100 long, with one wire along its axis and one outside.
Drawn steel_ring(const std::string& steel) {
  return {
      "Disk(1) = {0, 0, 0, 51}; Disk(2) = {0, 0, 0, 49};\n"
      "BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; Delete; };\n"
      "Disk(4) = {0, 0, 0, 10}; Disk(5) = {0, 0, 0, 60}; Disk(6) = {0, 0, 0, 56};\n"
      "BooleanDifference(7) = { Surface{5}; Delete; }{ Surface{6}; Delete; };\n"
      "Physical Surface(\"Ring\") = {3}; Physical Surface(\"Go\") = {4}; Physical "
      "Surface(\"Back\") = {7};\n",
      "length = 100\nrefine = 0.5\n[regions]\nRing = \"steel\"\n[materials.steel]\nmu_r = "
      "5000\ndensity = 7650\n" +
          steel + "\n" + winding_of("a", side("Go", 100, 1) + side("Back", 100, -1))};
}
constexpr double ring_kilograms = 7650 * pi * (0.051 * 0.051 - 0.049 * 0.049) * 0.1;
constexpr double ring_tesla_per_ampere = 5000 * mu0 * 100 / (2 * pi * 0.05);

Passage sine_passage(double hertz, double amperes) {
  Passage passage;
  for (int k = 0; k <= 120; ++k)
    passage.course.push_back({k / 120.0 / hertz, 0, {amperes * std::sin(2 * pi * k / 120)}});
  passage.solved = {passage.course.front(), passage.course.back()};
  return passage;
}

class SteelRing : public testing::TestWithParam<const char*> {};

TEST_P(SteelRing, GivesBackItsTableAlsoWhereThatWasLeftOut) {
  const std::vector<fe::LossPoint> table = fe::parse_loss_table(
      read_text(source_file(fmt::format("tests/data/steel-loss/{}.csv", GetParam()))), "", 7650,
      no_warning);
  const auto is_left_out = [](std::size_t k) { return k % 3 == 1; };
  std::string kept = "Hz,T,W/kg\n";
  for (std::size_t k = 0; k < table.size(); ++k) {
    if (!is_left_out(k))
      kept += fmt::format("{},{},{}\n", table[k].hertz, table[k].tesla, table[k].loss);
  }
  const Scratch folder;
  const auto model =
      fe::make_model(steel_ring("loss = '" + folder.write("loss.csv", kept) + "'").build(), {});
  const auto session = model->open_session();
  std::array<double, 2> squares{};
  std::array<double, 2> counts{};
  for (std::size_t k = 0; k < table.size(); ++k) {
    const auto& [hertz, tesla, loss] = table[k];
    const double watts =
        session->survey(sine_passage(hertz, tesla / ring_tesla_per_ampere)).iron.at(0).total();
    squares[is_left_out(k) ? 1 : 0] += std::pow(watts / ring_kilograms / loss - 1, 2);
    ++counts[is_left_out(k) ? 1 : 0];
  }
  const std::array errors = {std::sqrt(squares[0] / counts[0]), std::sqrt(squares[1] / counts[1])};
  fmt::print("{}: {:.1f} % on its points, {:.1f} % on those left out\n", GetParam(),
             100 * errors[0], 100 * errors[1]);
  EXPECT_THAT(errors, testing::Each(testing::Lt(0.05)));
}

INSTANTIATE_TEST_SUITE_P(Steels, SteelRing,
                         testing::Values("M19-29ga", "M235-35A", "M250-35A", "M270-35A", "M330-35A",
                                         "M400-50A", "M800-50A", "NO20-1200H"));

nlohmann::json summary_of_case(const Scratch& folder, const std::string& tables,
                               const Command& more = {}) {
  const Outcome outcome =
      run(Command{"fluxlink", "run",
                  folder.write("case.toml", "format = 1\nmachine.file = 'm.toml'\n" + tables),
                  "--out", folder.file("out")} +
          more);
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  return summary_in(folder.file("out"));
}

const std::string ring_coefficients = "loss_hysteresis = 0.02\nloss_eddy = 1e-4\n";

TEST(IronLossOfARun, IsThatOfATriangularFluxInTheSheetsOfAStack) {
  const Scratch folder;
  std::ignore =
      steel_ring(ring_coefficients + "stacking_factor = 0.9\nbuild_factor = 1.5").write(folder);
  const nlohmann::json summary = summary_of_case(
      folder,
      "windings.a = { current = [[0, 0], [0.005, 0.5], [0.015, -0.5], [0.02, 0]], repeat = true }\n"
      "run = { period = 0.02, periods = 2, error_bars = true }");
  const double tesla = 0.5 * ring_tesla_per_ampere;
  const double watts =
      1.5 * 0.9 * ring_kilograms * tesla * tesla * (0.02 * 50 + 8 / (pi * pi) * 1e-4 * 2500);
  EXPECT_NEAR(summary["iron_loss"]["Ring"].get<double>() / watts, 1, 0.002);
  EXPECT_LT(summary["iron_loss_details"]["total_error"], 0.002 * watts);
  EXPECT_NEAR(summary["power"]["iron"]["ring"], watts, 0.002 * watts);
  EXPECT_THAT(read_text(folder.file("out/iron-loss-density.vtu")),
              HasSubstr("mean_iron_loss_density"));
}

// The second model of a section of order 1 is that of order 2, which can be run on its own.
TEST(IronLossOfARun, HasABarFromASecondModelThatIsSolvedAsWell) {
  const auto loss_at = [](const Command& settings) {
    const Scratch folder;
    const Outcome outcome = run(with_settings(
        {"fluxlink", "run", source_file("examples/model-d/case.toml"), "--out", folder.path()},
        settings + Command{"machine.mesh.refine=0.4", "dq.angle=85", "dq.amplitude=8",
                           "coupling.steps_per_period=60"}));
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return summary_in(folder.path())["iron_loss_details"];
  };
  const nlohmann::json first = loss_at({"machine.solver.order=1", "run.error_bars=true"});
  const double second = loss_at({"run.error_bars=false"})["total"];
  EXPECT_NEAR((first["total_error"].get<double>() - first["step_error"].get<double>()) /
                  fe::most_share_by_order,
              std::abs(second - first["total"].get<double>()), 0.002 * second);
}

TEST(IronLossOfARun, HasTheRippleOfAConverterInEitherSimulatorAndThroughTheService) {
  const Scratch folder;
  const std::string machine = steel_ring(ring_coefficients).write(folder);
  folder.write("n.cir", "square wave\nV1 u 0 PULSE(-400 400 0 1n 1n 249.999u 500u)\n");
  const std::string tables =
      "circuit.netlist = 'n.cir'\nwindings.a.nodes = ['u', '0']\nrun = { period = 0.002, periods = "
      "1 }";
  // The rate of B is the voltage's, less a thousandth for the resistance and the air.
  const double rate = 400 / (100 * 0.002 * 0.1);
  const double eddy = ring_kilograms * 1e-4 * rate * rate / (2 * pi * pi);
  const auto eddy_of = [](const nlohmann::json& summary) -> double {
    return summary["iron_loss_details"]["regions"]["Ring"]["eddy"];
  };
  const nlohmann::json own = summary_of_case(folder, tables);
  EXPECT_NEAR(eddy_of(own) / eddy, 1, 0.02);
  EXPECT_NEAR(eddy_of(summary_of_case(folder, tables, {"--simulator", "ngspice"})) / eddy_of(own),
              1, 0.002);
  const Server server({"fe-server", machine, "--listen", "127.0.0.1:0"});
  ASSERT_EQ(run({"circuit-client", folder.file("case.toml"), "--server", server.address(), "--out",
                 folder.file("far")})
                .status,
            0);
  EXPECT_NEAR(eddy_of(summary_in(folder.file("far"))) / eddy_of(own), 1, 1e-6);
  EXPECT_TRUE(std::filesystem::exists(folder.file("far/iron-loss-density.vtu")));
}

TEST(IronLossOfARun, IsThatOfEachFluxTube) {
  const Scratch folder;
  folder.write(
      "m.toml",
      "format = 1\nwinding = { name = 'a', resistance = 1 }\nnetwork.unit = 'mm'\n"
      "[materials.steel]\nmu_r = 2000\ndensity = 7650\n" +
          ring_coefficients +
          "[[network.branch]]\nname = 'Limb'\nfrom = 'x'\nto = 'y'\nlength = 100\nsection = 400\n"
          "material = 'steel'\nturns = { a = 100 }\n"
          "[[network.branch]]\nname = 'Yoke'\nfrom = 'y'\nto = 'x'\nlength = 200\nsection = "
          "800\nmaterial = 'steel'\n");
  const nlohmann::json losses = summary_of_case(
      folder,
      "windings.a = { amplitude = 1, frequency = 50 }\nrun = { period = 0.02, periods = 1 }")
      ["iron_loss"];
  const double tesla = 2000 * mu0 * 100 / 0.2;
  const double watts = 7650 * 0.1 * 400e-6 * tesla * tesla * (0.02 * 50 + 1e-4 * 2500);
  EXPECT_NEAR(losses["Limb"].get<double>() / watts, 1, 1e-3);
  EXPECT_NEAR(losses["Yoke"].get<double>() / watts, 1, 1e-3);
}

/// A round magnet of 1 T turns in a ring from 14 to 20 mm, whose permeability is all but air's.
Drawn magnet_in_a_ring() {
  return {
      "Disk(1) = {0, 0, 0, 10}; Disk(2) = {0, 0, 0, 20}; Disk(3) = {0, 0, 0, 14};\n"
      "BooleanDifference(4) = { Surface{2}; Delete; }{ Surface{3}; Delete; };\n"
      "Physical Surface(\"Magnet\") = {1}; Physical Surface(\"Ring\") = {4};\n",
      "length = 100\n[materials.magnet]\nmu_r = 1\nremanence = [1, 0, 0]\n[materials.steel]\nmu_r "
      "= 1.0001\n"
      "density = 7650\n" +
          ring_coefficients +
          "[regions]\nMagnet = 'magnet'\nRing = 'steel'\n[rotor]\nregions = ['Magnet']\n"};
}

// Outside the magnet B = R^2 / (2 r^2), and it goes round a circle at every point.
TEST(IronLossOfARun, IsThatOfARotatingFieldInFewStepsAndWithSkew) {
  const Scratch folder;
  std::ignore = magnet_in_a_ring().write(folder);
  const double squares =
      0.1 * pi * 1e-8 / 4 * (1 / (0.014 * 0.014) - 1 / (0.02 * 0.02));  // B^2 over the volume
  const double watts = 2 * 7650 * squares * (0.02 * 100 + 1e-4 * 100 * 100);
  for (const Command& settings :
       {Command{}, Command{"machine.rotor.skew=30", "machine.rotor.skew_slices=2"}}) {
    const nlohmann::json summary =
        summary_of_case(folder,
                        "motion.speed_rpm = 6000\nrun = { periods = 1, error_bars = false "
                        "}\ncoupling.steps_per_period = 12",
                        with_settings({}, settings));
    EXPECT_NEAR(summary["iron_loss"]["Ring"].get<double>() / watts, 1, 0.005);
    EXPECT_EQ(summary["iron_loss_details"]["solves"], 0);
    EXPECT_NEAR(summary["power"]["shaft"].get<double>() / watts, -1, 0.02);
    EXPECT_THAT(summary["warnings"], testing::IsEmpty());
  }
}

// The magnet's field is fixed in itself, so it induces nothing there.
TEST(IronLossOfARun, IsTheSameBesideAConductor) {
  const Scratch folder;
  std::ignore = magnet_in_a_ring().write(folder);
  const auto watts_with = [&](const Command& settings) -> double {
    return summary_of_case(
        folder,
        "motion.speed_rpm = 6000\nrun = { periods = 1, error_bars = false "
        "}\ncoupling.steps_per_period = 24",
        with_settings({"--set", "machine.mesh.refine=0.5"}, settings))["iron_loss"]["Ring"];
  };
  EXPECT_NEAR(watts_with({"machine.materials.magnet.conductivity=1e5",
                          "machine.materials.magnet.ends=insulated"}) /
                  watts_with({}),
              1, 0.005);
}

TEST(IronLossOfARun, WarnsOfLongStepsAndOfLeavingTheTable) {
  const Scratch folder;
  std::ignore =
      magnet_in_a_ring()
          .with("loss_hysteresis = 0.02\nloss_eddy = 1e-4",
                "loss = '" + source_file("tests/data/steel-loss/M270-35A.csv").string() + "'")
          .write(folder);
  const std::string warnings =
      summary_of_case(folder,
                      "motion.speed_rpm = 60000\nrun = { periods = 1, error_bars = false "
                      "}\ncoupling.steps_per_period = 4")["warnings"]
          .dump();
  EXPECT_THAT(warnings, HasSubstr("from outside its table, at about 1"));
  const Outcome motor = run({"fluxlink", "run", source_file("examples/model-d/case.toml"), "--out",
                             folder.file("motor"), "--set", "coupling.steps_per_period=16", "--set",
                             "machine.mesh.refine=0.5", "--set", "run.error_bars=false"});
  EXPECT_THAT(motor.err, HasSubstr("too long for the slot harmonics"));
}

TEST(Demagnetization, IsHalfTheRemanenceInARoundMagnetAndThenWhatTheCurrentAdds) {
  const Scratch folder;
  std::ignore =
      magnet_between_wires()
          .with(
              "mu_r = 1\n",
              "mu_r = 1\nknee = 500e3\nremanence_coefficient = -0.001\nknee_coefficient = -0.005\n")
          .write(folder);
  const std::string at_rest =
      "run = { stop_time = 0.02, error_bars = false }\ncoupling.steps_per_period = "
      "4\nwindings.a.current = ";
  const nlohmann::json idle = summary_of_case(folder, at_rest + "0");
  EXPECT_NEAR(idle["demagnetization"]["Magnet"]["field"].get<double>() * 2 * mu0, 1, 0.01);
  EXPECT_EQ(idle["demagnetization"]["Magnet"]["share_past_knee"], 0);
  EXPECT_THAT(idle["warnings"], testing::IsEmpty());

  // The wires' field is strongest where the magnet comes nearest to one.
  const nlohmann::json pulsed =
      summary_of_case(folder, at_rest + "[[0, 0], [0.007, -500], [0.01, 0]]");
  const nlohmann::json& worst = pulsed["demagnetization"]["Magnet"];
  EXPECT_NEAR(
      (worst["field"].get<double>() - 0.5 / mu0) / (5000 / (2 * pi) * (1 / 0.006 + 1 / 0.026)), 1,
      0.03);
  EXPECT_NEAR(worst["time"], 0.007, 1e-9);
  EXPECT_NEAR(std::abs(worst["at"][1].get<double>()), 0.01, 5e-4);
  EXPECT_THAT(worst["share_past_knee"].get<double>(), AllOf(testing::Gt(0.1), testing::Lt(0.6)));
  EXPECT_THAT(pulsed["warnings"].dump(), HasSubstr("goes past its knee at 500 kA/m"));

  const nlohmann::json hot =
      summary_of_case(folder, at_rest + "0",
                      {"--set", "machine.temperature.magnets=120"})["demagnetization"]["Magnet"];
  EXPECT_NEAR(hot["field"].get<double>() * 2 * mu0, 0.9, 0.01);
  EXPECT_NEAR(hot["knee"], 250e3, 1e-6);
  EXPECT_NEAR(hot["share_past_knee"], 1, 1e-9);
}

TEST(Temperature, ChangesEachPartByItsOwnCoefficient) {
  const Drawn drawn = magnet_between_wires();
  const auto machine_with = [&](const Settings& settings) {
    const Scratch folder;
    return io::read_machine(drawn.write(folder), io::parse_overrides(settings), no_warning).spec;
  };
  EXPECT_NEAR(machine_with({"temperature.windings=120"}).windings[0].resistance, 1.393, 1e-12);
  // Copper's resistance goes with the temperature above -234.45 degrees.
  EXPECT_NEAR(machine_with({"temperature.windings=0", "winding.a.temperature=150",
                            "winding.a.reference_temperature=75"})
                  .windings[0]
                  .resistance,
              384.45 / 309.45, 1e-5);
  const fe::Material magnet =
      machine_with(
          {"materials.magnet.temperature=70", "materials.magnet.remanence_coefficient=-0.002",
           "materials.magnet.conductivity=6e5", "materials.magnet.resistivity_coefficient=0.004"})
          .regions[0]
          .material;
  EXPECT_NEAR(magnet.remanence.x(), 0.9, 1e-12);
  EXPECT_NEAR(magnet.conductivity, 5e5, 1e-6);
  EXPECT_THAT(drawn.refused({"temperature.magnets=100"}),
              HasSubstr("remanence_coefficient is needed"));
  EXPECT_THAT(
      drawn.refused({"temperature.magnets=100", "materials.magnet.remanence_coefficient=-0.12"}),
      HasSubstr("not in %/K"));
}

TEST(IronLossKeys, AreRefusedWhereTheyCannotHold) {
  EXPECT_THAT(steel_ring(ring_coefficients).refused({"materials.steel.density=7.65"}),
              HasSubstr("in kg/m^3"));
  EXPECT_THAT(steel_ring(ring_coefficients).refused({"materials.steel.conductivity=2e6"}),
              HasSubstr("twice"));
  EXPECT_THAT(steel_ring("build_factor = 1.5").refused(), HasSubstr("needs a loss table"));
  EXPECT_THAT(steel_ring("knee = 8e5").refused(), HasSubstr("is for a magnet"));
}

}  // namespace
}  // namespace fluxlink::test
