#include <nlohmann/json.hpp>

#include "core/constants.hpp"
#include "support/servers.hpp"

namespace fluxlink::test {
namespace {

using nlohmann::json;

json field_of(const Command& arguments) {
  const Outcome outcome = run(Command{"fluxlink", "field", "--json"} + arguments);
  EXPECT_EQ(outcome.status, 0) << outcome.err;
  return json::parse(outcome.out);
}

std::string refusal_of(const std::string& file) {
  const Outcome outcome = run({"fluxlink", "check", file});
  EXPECT_EQ(outcome.status, 2);
  return outcome.err;
}

/// An E core: a wound middle leg, one outer leg of steel, and one with a gap.
const std::string e_core = R"(format = 1
materials.steel.bh = "steel.csv"
materials.ferrite.mu_r = 2000
winding = [{ name = "a", resistance = 2 }]
[network]
unit = "mm"
branch = [
  { name = "middle", from = "bottom", to = "top", length = 50, section = 400, material = "steel", turns = { a = 100 } },
  { name = "left", from = "top", to = "bottom", length = 150, section = 200, material = "steel" },
  { name = "right", from = "top", to = "pole", length = 140, section = 200, material = "ferrite" },
  { name = "gap", from = "pole", to = "bottom", length = 1, section = 200, material = "air" },
]
)";

class NetworkAlone : public testing::Test {
 protected:
  /// At 1.5 T the left leg takes 2000 A/m, or 300 A. That drives the right one, and the middle
  /// carries both. Its flux density is made a row of the table, at 400 A/m.
  NetworkAlone() {
    folder.write("steel.csv",
                 "0.5,100\n" + json(middle / 400e-6).dump() + ",400\n1.5,2000\n1.8,20000\n");
  }

  const double right = 300 / (0.14 / (2000 * mu0 * 200e-6) + 0.001 / (mu0 * 200e-6));
  const double middle = 1.5 * 200e-6 + right;
  Scratch folder;
};

TEST_F(NetworkAlone, GivesAMagneticCircuitThatIsSolvedByHand) {
  const json field = field_of({folder.write("m.toml", e_core), "--current", "a=3.2"});
  EXPECT_NEAR(field["flux"][0].get<double>() / (100 * middle), 1, 1e-6);
  EXPECT_NEAR(field["branches"]["left"]["b"], 1.5, 1e-4);
  EXPECT_NEAR(field["branches"]["gap"]["flux"].get<double>() / right, 1, 1e-4);
  EXPECT_NEAR(field["branches"]["middle"]["mmf_drop"], 20, 0.01);
}

TEST_F(NetworkAlone, OfOneLoopRunsInACircuit) {
  folder.write("m.toml", R"(format = 1
winding = [{ name = "a", resistance = 2 }]
network = { unit = "m", branch = [{ name = "ring", from = "x", to = "x", length = 0.1, section = 0.01, material = "air", turns = { a = 1000 } }] })");
  folder.write("n.cir", "step\nV1 u 0 4\n");
  const std::string case_file =
      folder.write("case.toml",
                   "format = 1\nmachine.file = \"m.toml\"\ncircuit.netlist = "
                   "\"n.cir\"\nwindings.a.nodes = [\"u\", \"0\"]\nrun.stop_time = 0.1\n");
  const Outcome outcome = run({"fluxlink", "run", case_file, "--out", folder.file("out")});
  ASSERT_EQ(outcome.status, 0) << outcome.err;
  EXPECT_LT(
      read_waveforms(folder.file("out/waveforms.csv"))
          .distance("i(a)", [](double time) { return 2 - 2 * std::exp(-2 * time / (mu0 * 1e5)); }),
      1e-3);
}

TEST_F(NetworkAlone, WithALooseNodeIsRefusedByName) {
  EXPECT_THAT(refusal_of(folder.write("m.toml", replaced(e_core, "\"pole\", to = \"bottom\"",
                                                         "\"pole\", to = \"botom\""))),
              AllOf(HasSubstr("m.toml:11: node \"botom\" is loose"), HasSubstr("branch \"gap\""),
                    HasSubstr("did you mean \"bottom\"")));
  EXPECT_THAT(refusal_of(folder.write("m.toml", replaced(e_core, "a = 100", "b = 100"))),
              HasSubstr("unknown key"));
  EXPECT_THAT(refusal_of(folder.write("m.toml", replaced(e_core, ", turns = { a = 100 }", ""))),
              HasSubstr("winding \"a\" is in no branch"));
  EXPECT_THAT(refusal_of(folder.write("m.toml", e_core + "[solver]\nformulation = \"vector\"\n")),
              HasSubstr("must be \"scalar\""));
}

/// The E core, with its gap meshed as a box between walls.
class MeshedGap : public NetworkAlone {
 protected:
  MeshedGap() {
    folder.write(
        "gap.geo",
        R"(SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 20, 10, 1}; Physical Volume("Gap") = {1};
                               Physical Surface("Side") = {1}; Physical Surface("Lower") = {5}; Physical Surface("Upper") = {6};)");
  }

  const std::string hybrid =
      replaced(e_core, e_core.substr(e_core.find("  { name = \"gap\"")), "]\n") +
      "[network.faces]\npole = \"Upper\"\nbottom = \"Lower\"\n[mesh]\nfile = \"gap.geo\"\nunit = "
      "\"mm\"\n[regions]\nGap = \"air\"\n";
};

TEST_F(MeshedGap, GivesTheSameCircuitAtBothOrders) {
  for (const char* order : {"solver.order=1", "solver.order=2"})
    EXPECT_NEAR(
        field_of({folder.write("m.toml", hybrid), "--current", "a=3.2", "--set", order})["flux"][0]
                .get<double>() /
            (100 * middle),
        1, 1e-6);
}

TEST_F(MeshedGap, WithAFaceThatIsMissingOrShortedIsRefusedByName) {
  EXPECT_THAT(refusal_of(folder.write("m.toml", replaced(hybrid, "\"Upper\"", "\"Uper\""))),
              AllOf(HasSubstr("m.toml:13:"), HasSubstr("\"Uper\" is not in"),
                    HasSubstr("did you mean \"Upper\"")));
  EXPECT_THAT(refusal_of(folder.write("m.toml", replaced(hybrid, "\"Upper\"", "\"Side\""))),
              HasSubstr("touches the face of node"));
  EXPECT_THAT(
      refusal_of(folder.write("m.toml", replaced(hybrid, "[mesh]", "spare = \"Side\"\n[mesh]"))),
      HasSubstr("\"spare\""));
}

TEST(Hybrid, AndTheScalarFormulationChargeTheBatteryAlike) {
  const Scratch folder;
  const auto charge = [&](const Command& model) {
    const Outcome outcome =
        run(Command{"fluxlink", "run", source_file("examples/claw-pole/case.toml"), "--set",
                    "machine.mesh.parameters.refine=0.5", "--set", "run.until=steady", "--set",
                    "run.error_bars=false", "--out", folder.path()} +
            model);
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return json::parse(read_text(folder.file("summary.json")))["signals"]["i(vbat)"]["mean"]
        .get<double>();
  };
  EXPECT_NEAR(charge({"--model", source_file("examples/claw-pole/hybrid.toml")}) /
                  charge({"--set", "machine.solver.formulation=scalar"}),
              1, 0.1);
}

TEST(Bracket, GivesGmshSizesThatNarrowIt) {
  const Scratch folder;
  const Command machine = {source_file("examples/team20/machine.toml"),
                           "--current",
                           "coil=3",
                           "--set",
                           "solver.order=1",
                           "--bracket",
                           folder.file("sizes.pos")};
  const auto width = [](const json& field) {
    return field["bracket"]["coenergy"][1].get<double>() -
           field["bracket"]["coenergy"][0].get<double>();
  };
  const double first = width(field_of(machine + Command{"--set", "mesh.parameters.refine=0.5"}));
  ASSERT_GT(first, 0);
  const std::string script =
      folder.write("finer.geo", read_text(source_file("examples/team20/team20.geo")) + R"(
    Merge "sizes.pos"; Field[99] = PostView; Field[99].ViewIndex = 0; Background Field = 99;
    Mesh.MeshSizeExtendFromBoundary = 0; Mesh.MeshSizeFromPoints = 0;
  )");
  EXPECT_LT(width(field_of(machine + Command{"--set", "mesh.file=" + script})), 0.7 * first);
  EXPECT_THAT(run({"fluxlink", "field", machine[0], "--bracket", script}).err,
              HasSubstr("is no size field of ours"));
}

}  // namespace
}  // namespace fluxlink::test
