// Meshes that would be read as another machine than the one that is meant.

#include <nlohmann/json.hpp>

#include "support/servers.hpp"

namespace fluxlink::test {
namespace {

/// A bar through a box of air, with a block inside that the test may forget.
class Block : public testing::Test {
 protected:
  Outcome check(const std::string& block, const std::string& groups, const Command& more = {}) {
    folder.write(
        "m.geo",
        "SetFactory(\"OpenCASCADE\");\nBox(1) = {0, 0, 0, 40, 40, 20};\nBox(2) = {5, 5, 0, 5, 5, "
        "20};\nBox(3) = {" +
            block +
            "};\nBooleanFragments{ Volume{:}; Delete; }{}\nair() = Volume{:};\nair() -= {2, 3};\n"
            "Physical Volume(\"Bar\") = {2};\nPhysical Volume(\"Air\") = {air()" +
            groups + "};\nMesh.MeshSizeMax = 10;\n");
    EXPECT_EQ(run({"gmsh", "-3", folder.file("m.geo"), "-o", folder.file("m.msh")}).status, 0);
    folder.write("m.toml", R"(format = 1
mesh = { file = "m.msh", unit = "mm" }
regions.Air = "air"
winding = [{ name = "a", resistance = 1, coil = [{ regions = ["Bar"], turns = 1, at = [7, 7, 9], along = [0, 0, 1] }] }])");
    return run(Command{"fluxlink", "check", folder.file("m.toml")} + more);
  }

  Scratch folder;
};

TEST_F(Block, ThatIsForgottenInsideIsRefused) {
  const std::string inside = "20, 20, 5, 10, 10, 10";
  const Outcome forgotten = check(inside, "");
  EXPECT_EQ(forgotten.status, 2);
  EXPECT_THAT(forgotten.err,
              AllOf(HasSubstr("closed cavity of 1e+03 mm^3"), HasSubstr("check_holes")));
  EXPECT_EQ(check(inside, ", 3").err, "");
  EXPECT_EQ(check(inside, "", {"--set", "mesh.check_holes=false"}).status, 0);
}

TEST_F(Block, ThatIsForgottenBetweenTwoOuterFacesIsNamed) {
  EXPECT_THAT(check("20, 20, 0, 10, 10, 20", "").err,
              HasSubstr("volume 3 touches the mesh and has no elements"));
}

TEST(HybridExample, FollowsItsParametersAsTheWholeMeshDoes) {
  // The core saturates, so the field's flux goes with its section.
  const auto ratio = [](const std::string& file) {
    const auto flux = [&](const std::string& radius) {
      const Outcome outcome =
          run({"fluxlink", "field", source_file("examples/claw-pole/" + file), "--json",
               "--current", "field=5", "--set", "solver.formulation=scalar", "--set",
               "mesh.parameters.core_radius=" + radius});
      EXPECT_EQ(outcome.status, 0) << outcome.err;
      return nlohmann::json::parse(outcome.out)["flux"][3].get<double>();
    };
    return flux("20") / flux("27");
  };
  const double whole = ratio("machine.toml");
  EXPECT_LT(whole, 0.85);
  EXPECT_NEAR(ratio("hybrid.toml") / whole, 1, 0.05);
}

}  // namespace
}  // namespace fluxlink::test
