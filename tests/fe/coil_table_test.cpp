#include "fe/winding/path_coil.hpp"
#include "fe/written.hpp"
#include "support/mutate.hpp"

namespace fluxlink::test {
namespace {

TEST(CoilTable, KeysOfTheWrongKindAreNamed) {
  const std::string ring = "ring = { radius = 15 }\nsection = [10, 10]\nturns = 100";
  const std::string meshed = "regions = [\"Bar\"]\nturns = 100\nat = [18, 15, 4]\nalong = \"z\"";
  for (const auto& [keys, message] : {
           std::pair<std::string, std::string>{"turns = 1", "needs one of: regions, path, ring"},
           {"turns = 1\nring = { radius = 9 }", "needs one of: section, diameter"},
           {ring + "\nat = [1, 2, 3]", "m.toml:10: winding.coil.at cannot go with `ring`"},
           {meshed + "\ndiameter = 2", "diameter cannot go with `regions`"},
           {replaced(ring, "[10, 10]", "[40, 10]"), "wider than its own middle"},
           {replaced(ring, "[10, 10]", "[0, 10]"), "must be above 0"},
           {ring + "\nalternating = true", "needs `copies`"},
           {ring + "\ncopies = 4\npitch = 120", "a place of its own"},
       })
    EXPECT_THAT(refusal([text = winding("a", keys)] { read_tables(text); }), HasSubstr(message));
}

TEST(CoilTable, FormulasFollowTheParametersAndChangeTheDigest) {
  const std::string tables = winding("a", R"(path = [[50, 0, 0], [50, "360 / poles", 0]]
    path_frame = "cylindrical"
    diameter = 2
    turns = "120 / poles"
    copies = "360 / (360 / poles) * 1")");
  const fe::MachineSpec spec = read_tables(tables, {"mesh.parameters.poles=14"}).spec;
  const fe::CoilSpec& coil = spec.windings[0].coils[0];
  EXPECT_DOUBLE_EQ(coil.path.value().points[1].y(), 2 * pi / 14);
  EXPECT_DOUBLE_EQ(coil.turns, 120.0 / 14);
  EXPECT_EQ(coil.copies.count, 14);
  EXPECT_NE(spec.digest, read_tables(tables, {"mesh.parameters.poles=12"}).spec.digest);
}

TEST(CoilTable, ADamagedOneIsLaidOrRefused) {
  const fe::Domain domain(script_mesh(R"(Box(1) = {-30, -30, -30, 60, 60, 60};
    Physical Volume("Air") = {1}; MeshSize{:} = 60;)"),
                          {});
  const fe::Rotor rotor = fe::find_rotor(domain, {}, false);
  const std::string sound = winding("a", R"(
path = [[20, 0, -9], [20, 0, 9], [22, 30, 9], [22, 30, -9], [20, 0, -9]]
path_frame = "cylindrical"
bend_radius = 2
section = [2, 3]
turns = 5
copies = 2
pitch = 90)");
  expect_no_other_failure(sound, "m.toml", 600, [&](const std::string& bytes) {
    for (const fe::WindingSpec& read : read_tables(bytes).spec.windings) {
      const fe::Coil coil = fe::lay_coil(domain, rotor, read.coils[0]);
      for (const fe::Vec3& density : coil.current.values) ASSERT_TRUE(density.allFinite()) << bytes;
    }
  });
}

}  // namespace
}  // namespace fluxlink::test
