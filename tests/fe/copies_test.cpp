#include "fe/domain/poles.hpp"
#include "fe/written.hpp"

namespace fluxlink::test {
namespace {

using fe::Vec3;

const std::string odd_quarter = "[symmetry]\nsectors = 4\nkind = \"antiperiodic\"\n";
const std::string bar = "turns = 100\nat = [18, 15, 4]\nalong = \"z\"\n";
const std::string iron_and_air = R"([materials.iron]
mu_r = 500
[regions]
Rotor = "iron"
Stator = "iron"
RotorAir = "air"
StatorAir = "air"
)";

Rig with_bars(const fe::Mesh& mesh, const std::string& symmetry, const std::string& keys) {
  return written(mesh, iron_and_air + symmetry + winding("a", "regions = [\"Bar\"]\n" + keys));
}

double flux(const Rig& rig) {
  return solve(rig.build(), 0, {1}).flux[0];
}

TEST(Copies, OneMeshedCoilStandsForAllWithOrWithoutTheSymmetry) {
  const Rig part = salient_quarter();
  const fe::Mesh whole = replicate(part.mesh, part.spec.symmetry, 4);
  const std::string four = "copies = 4\nalternating = true";
  const double expected = flux(with_bars(part.mesh, odd_quarter, bar));
  EXPECT_NEAR(flux(with_bars(whole, "", bar + four)) / expected, 1, 1e-4);
  EXPECT_NEAR(flux(with_bars(part.mesh, odd_quarter, bar + four)) / expected, 1, 1e-9);
  EXPECT_NEAR(flux(with_bars(replicate(part.mesh, part.spec.symmetry, 2),
                             "[symmetry]\nsectors = 2\nkind = \"periodic\"\n", bar + four)) /
                  expected,
              1, 1e-4);
}

TEST(Copies, APointInAnImageOfTheMeshIsFoldedBack) {
  const fe::Machine machine =
      with_bars(salient_quarter().mesh, odd_quarter, replaced(bar, "18, 15", "-15, 18")).build();
  EXPECT_NEAR(machine.windings[0].coils[0].direction.z(), -1, 1e-3);
}

TEST(Copies, ThoseThatDoNotFitTheMeshAreRefused) {
  const Rig part = salient_quarter();
  const fe::Mesh whole = replicate(part.mesh, part.spec.symmetry, 4);
  EXPECT_THAT(
      with_bars(whole, "", bar + "copies = 8").refused(),
      HasSubstr("m.toml:16: copy 2 of this coil would be at (0.0021213, 0.023335, 0.004) m"));
  EXPECT_THAT(with_bars(whole, "", bar + "copies = 2").refused(), HasSubstr("belongs to no copy"));
  EXPECT_THAT(with_bars(part.mesh, odd_quarter, bar + "copies = 4").refused(),
              HasSubstr("but has the opposite current"));
  EXPECT_THAT(with_bars(part.mesh, odd_quarter, bar + "copies = 2").refused(),
              HasSubstr("the 2 copies of this coil do not repeat in each of the 4 sectors"));
}

TEST(Copies, ThoseThatTouchAreToldApartByTheirGroups) {
  const fe::Mesh mesh = script_mesh(R"(Box(1) = {0, -4, 0, 4, 8, 2}; Box(2) = {-4, -4, 0, 4, 8, 2};
    Coherence; Physical Volume("Go") = {1}; Physical Volume("Return") = {2};
    Physical Volume("Both") = {1, 2}; MeshSize{:} = 2;)");
  const std::string keys =
      "\nturns = 8\nat = [2, 0, 1]\nalong = \"z\"\ncopies = 2\nalternating = true";
  const fe::Machine machine =
      written(mesh, winding("a", "regions = [\"Go\", \"Return\"]" + keys)).build();
  const fe::CellField& current = machine.windings[0].coils[0].current;
  ASSERT_EQ(current.tets.size(), mesh.tets.size());
  for (const int tet : current.tets)
    ASSERT_NEAR(current.values[tet].z(), std::copysign(8 / 32e-6, mesh.centre(mesh.tets[tet]).x()),
                1);
  EXPECT_THAT(written(mesh, winding("a", "regions = [\"Both\"]" + keys)).refused(),
              HasSubstr("give coils that touch a group each"));
}

/// The pole of tests/data/sector_machine.geo lies from 9 to 54 degrees.
std::string magnets(const std::string& keys) {
  return "[materials.iron]\nmu_r = 500\n[materials.magnet]\nmu_r = 1.05\n" + keys + R"(
[regions]
Hub = "iron"
Yoke = "iron"
Pole = "magnet"
RotorAir = "air"
StatorAir = "air"
)" +
         winding("a",
                 "regions = [\"Bar\"]\nturns = 10\nat = [17.5, 15, 1]\nalong = \"z\"\ncopies = 4\n"
                 "alternating = true");
}

TEST(Poles, OneMaterialMakesTheAlternatingPolesOfAnAntiperiodicSector) {
  const fe::Mesh part = data_mesh("sector_machine.geo");
  const fe::Mesh whole = replicate(part, {4, fe::SymmetryKind::antiperiodic}, 4);
  for (const std::string remanence :
       {"remanence = [1, 0.6, 0]\n",
        "remanence = [1.2, 0, 0]\nremanence_frame = \"cylindrical\"\n"}) {
    const auto at_no_current = [](const Rig& rig) { return solve(rig.build(), 0, {0}).flux[0]; };
    const double expected = at_no_current(written(part, magnets(remanence) + odd_quarter));
    EXPECT_GT(std::abs(expected), 1e-5);
    const std::string poles = magnets(remanence + "poles = 4\npole_angle = 31.5");
    EXPECT_NEAR(at_no_current(written(whole, poles)) / expected, 1, 1e-4);
    EXPECT_NEAR(at_no_current(written(part, poles + odd_quarter)) / expected, 1, 1e-9);
  }
}

TEST(Poles, ThoseThatDoNotFitTheSymmetryOrTheMagnetsAreNamed) {
  const fe::Domain domain(data_mesh("sector_machine.geo"), {4, fe::SymmetryKind::antiperiodic});
  const auto warnings_for = [&](const std::string& keys) {
    Warnings warnings;
    fe::check_poles(domain, read_tables(magnets("remanence = [1, 0, 0]\n" + keys)).spec.regions[2],
                    warnings.sink());
    return warnings.text;
  };
  EXPECT_EQ(warnings_for("poles = 4\npole_angle = 40"), "");
  EXPECT_THAT(warnings_for("poles = 4"), HasSubstr("runs through the magnet at 31.5 degrees"));
  EXPECT_THAT(refusal([&] { warnings_for("poles = 8"); }),
              HasSubstr("m.toml:12: the 8 poles of \"magnet\" do not repeat as [symmetry] says"));
  EXPECT_THAT(refusal([&] { warnings_for("poles = 3"); }), HasSubstr("must be even"));
}

}  // namespace
}  // namespace fluxlink::test
