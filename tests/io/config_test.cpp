#include "fe/probe/field_probe.hpp"
#include "input/case_file.hpp"
#include "models/machine_file.hpp"
#include "support/support.hpp"

namespace fluxlink::test {
namespace {

const std::string case_text = R"(format = 1
[machine]
file = "machine.toml"
[windings]
a = { nodes = ["u", 0] }
field = { current = 5 }
[motion]
speed_rpm = 3000
[run]
periods = 4
)";

const std::string machine_text = R"(format = 1
[mesh]
file = "rig.msh"
unit = "mm"
[materials.steel]
mu_r = 1000
[regions]
"Soft iron" = "steel"
3000 = "air"
[[winding]]
name = "a"
resistance = 1
[[winding.coil]]
regions = [2000]
turns = 300
at = [18.5, 46, 0]
along = [0, 0, -1]
)";

class Config : public testing::Test {
 protected:
  io::CaseFile read_case(const std::string& text, const std::vector<std::string>& overrides = {}) {
    return io::read_case(folder.write("case.toml", text), io::parse_overrides(overrides));
  }
  io::MachineFile read_machine(const std::string& text,
                               const std::vector<std::string>& overrides = {}) {
    return io::read_machine(folder.write("machine.toml", text), io::parse_overrides(overrides),
                            no_warning);
  }

  Scratch folder;
};

TEST_F(Config, ACaseIsReadIntoSiUnitsHoweverItWasSaved) {
  for (const std::string& text :
       {case_text, "\xEF\xBB\xBF" + with_crlf(case_text), as_utf16(with_crlf(case_text))}) {
    const io::CaseFile file = read_case(text);
    EXPECT_EQ(file.machine.path, folder.file("machine.toml"));
    EXPECT_DOUBLE_EQ(file.settings.motion.speed.at(0), 100 * pi);
    EXPECT_THAT(file.settings.windings[0].nodes.value(), ElementsAre("u", "0"));
    EXPECT_THAT(file.settings.windings[1].current.values, ElementsAre(5));
    EXPECT_EQ(file.settings.coupling.scheme, coupling::Scheme::look_ahead);
  }
}

TEST_F(Config, AMachinesPointsAreInItsMeshsUnit) {
  const fe::MachineSpec spec = read_machine(machine_text).spec;
  EXPECT_TRUE(spec.windings[0].coils[0].at.isApprox(fe::Vec3(0.0185, 0.046, 0)));
  EXPECT_EQ(spec.windings[0].coils[0].regions[0].text, "2000");
  EXPECT_EQ(spec.regions[0].region.text, "Soft iron");
  EXPECT_EQ(spec.regions[0].material.relative_permeability, 1000);
}

TEST_F(Config, AMachinesNumbersFollowTheParametersOfItsMesh) {
  std::string text = replaced(
      machine_text, "[materials.steel]",
      "parameters = { bore = 40, slot = \"bore + tip\", tip = 6, other = 1 }\n[materials.steel]");
  text = replaced(text, "[18.5, 46, 0]", R"t(["slot * cos(pi / 3)", "slot", 0])t");
  const io::MachineFile drawn = read_machine(text);
  const io::MachineFile larger = read_machine(text, {"mesh.parameters.bore=54"});
  EXPECT_TRUE(drawn.spec.windings[0].coils[0].at.isApprox(fe::Vec3(0.023, 0.046, 0)));
  EXPECT_TRUE(larger.spec.windings[0].coils[0].at.isApprox(fe::Vec3(0.030, 0.060, 0)));
  EXPECT_NE(drawn.spec.digest, larger.spec.digest);
  for (const fe::GeoParameter& parameter : drawn.mesh.parameters)
    EXPECT_EQ(parameter.in_formula, parameter.name != "other") << parameter.name;
  EXPECT_THAT(refusal([&] { read_machine(text, {"mesh.parameters.tip=slot / 2"}); }),
              HasSubstr("or depends on this"));
  EXPECT_THAT(
      refusal([&] { read_machine(replaced(text, "\"slot\",", "\"2 * slit\",")); }),
      AllOf(HasSubstr("machine.toml:17: "), HasSubstr("\"slit\", which is not in mesh.par")));
}

TEST_F(Config, AMachineMayNameSeveralMeshes) {
  const io::MachineFile file =
      read_machine(replaced(machine_text, "\"rig.msh\"", R"(["a.msh", "b.msh"])"));
  EXPECT_EQ(file.mesh.file, folder.file("a.msh"));
  EXPECT_THAT(file.mesh.more_files, ElementsAre(folder.file("b.msh")));
  EXPECT_THAT(file.resolved, HasSubstr(folder.file("b.msh")));
  EXPECT_THAT(refusal([&] { read_machine(replaced(machine_text, "\"rig.msh\"", "[]")); }),
              HasSubstr("machine.toml:3: mesh.file is empty"));
}

TEST_F(Config, ProbesPlanesSheetsAndMagnetsAreRead) {
  const io::MachineFile file =
      read_machine(replaced(machine_text, "mu_r = 1000",
                            "mu_r = 1000\nstacking_factor = 0.95\nstacking_direction = [0, 2, "
                            "0]\nremanence = [1, 0, 0]") +
                   R"([symmetry]
planes = [{ axis = "x", offset = 5, flux = "normal" }]
[probe]
line = [{ name = "gap", from = [0, 0, 0], to = [10, 0, 0], points = 3 }]
section = [{ name = "leg", from = [4, 1, 0], to = [2, 1, 3] }]
)");
  const fe::Material& material = file.spec.regions[0].material;
  EXPECT_EQ(material.stacking_factor, 0.95);
  EXPECT_EQ(material.stacking_direction, fe::Vec3::UnitY());
  EXPECT_EQ(material.remanence, fe::Vec3::UnitX());
  EXPECT_DOUBLE_EQ(file.spec.symmetry.planes.at(0).offset, 0.005);
  EXPECT_TRUE(file.spec.symmetry.planes[0].normal_flux);
  EXPECT_TRUE(file.probes.lines.at(0).points.at(1).isApprox(fe::Vec3(0.005, 0, 0)));
  EXPECT_TRUE(fe::polygon_area(file.probes.sections.at(0).points).isApprox(fe::Vec3(0, 6e-6, 0)));
}

TEST_F(Config, OverridesReachAnyKey) {
  const io::CaseFile file =
      read_case(case_text, {"coupling.scheme=hold", "run.stop_time=.5", "windings.a.current=2",
                            "machine.solver.tolerance=1e-7"});
  EXPECT_EQ(file.settings.coupling.scheme, coupling::Scheme::hold);
  EXPECT_EQ(file.settings.length.stop_time, 0.5);
  EXPECT_EQ(file.settings.length.periods, 0);
  EXPECT_FALSE(file.settings.windings[0].nodes);
  EXPECT_THAT(file.machine_overrides.at(0).key, ElementsAre("solver", "tolerance"));

  const fe::WindingSpec winding =
      read_machine(machine_text, {"winding.a.resistance=0.25", "winding[0].coil[0].turns=12"})
          .spec.windings[0];
  EXPECT_EQ(winding.resistance, 0.25);
  EXPECT_EQ(winding.coils[0].turns, 12);
}

TEST_F(Config, TheResolvedFileHoldsTheDefaultsAndReadsBack) {
  const std::string resolved = read_case(case_text, {"motion.speed_rpm=1234.5"}).resolved;
  EXPECT_THAT(resolved, HasSubstr("scheme = \"look-ahead\""));
  EXPECT_DOUBLE_EQ(read_case(resolved).settings.motion.speed.at(0), 1234.5 * rpm);
  const std::string machine = read_machine(machine_text).resolved;
  EXPECT_EQ(read_machine(machine).resolved, machine);
}

TEST_F(Config, MistakesInACaseNameTheLineAndTheRemedy) {
  const std::array<const char*, 3> mistakes[] = {
      {"speed_rpm", "speed_rmp",
       R"(case.toml:8: unknown key "motion.speed_rmp"; did you mean "speed_rpm"?)"},
      {"3000", "\"3000\"", "case.toml:8: motion.speed_rpm must be a number with no quotes"},
      {"3000", "3000 rpm", "case.toml:8: \"speed_rpm = 3000 rpm\" is not valid TOML"},
      {"3000", "nan", "case.toml:8: motion.speed_rpm must be a number"},
      {"periods = 4", "periods = 0", "case.toml:10: run.periods must be above 0"},
      {"periods = 4", "periods = 4\nstop_time = 1", "case.toml:9: run must have only one of"},
      {"[\"u\", 0]", "[\"u\"]", "case.toml:5: windings.a.nodes must name two nodes"},
      {"format = 1", "", "start the file with format = 1"},
      {"format = 1", "format = 2", "case.toml:1: format is 2, and this fluxlink reads up to 1"}};
  for (const auto& mistake : mistakes) {
    EXPECT_THAT(refusal([&] { read_case(replaced(case_text, mistake[0], mistake[1])); }),
                HasSubstr(mistake[2]));
  }
  EXPECT_THAT(
      refusal([&] { read_case(case_text, {"coupling.scheme=lookahead"}); }),
      HasSubstr(
          R"(--set coupling.scheme=lookahead: coupling.scheme cannot be "lookahead"; did you mean)"));
  EXPECT_THAT(refusal([&] { read_case(machine_text); }), HasSubstr("this is a machine file"));
}

TEST_F(Config, MistakesInAMachineNameTheLineAndTheRemedy) {
  const std::array<const char*, 3> mistakes[] = {
      {"unit = \"mm\"", "",
       R"(machine.toml:2: mesh.unit is missing; add unit = "m" or "cm" or "mm")"},
      {"= \"steel\"", "= \"steal\"",
       R"(machine.toml:8: regions.Soft iron cannot be "steal"; did you mean "steel"?)"},
      {"mu_r = 1000", "bh = \"none.csv\"", "machine.toml:6: cannot read"},
      {"[18.5, 46, 0]", "[18.5, 46]",
       "machine.toml:16: winding.coil.at must be [NUMBER, NUMBER, NUMBER]"},
      {"[[winding]]", "[symmetry]\nsectors = 3\nkind = \"mirrored\"\n[[winding]]",
       "machine.toml:11: symmetry.sectors must be even"}};
  for (const auto& mistake : mistakes) {
    EXPECT_THAT(refusal([&] { read_machine(replaced(machine_text, mistake[0], mistake[1])); }),
                HasSubstr(mistake[2]));
  }
}

}  // namespace
}  // namespace fluxlink::test
