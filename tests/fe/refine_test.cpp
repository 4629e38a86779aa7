// Curved elements, and meshes that are split.

#include <random>

#include "fe/mesh/msh_reader.hpp"
#include "fe/mesh/msh_writer.hpp"
#include "fe/refine/bisection.hpp"
#include "fe/refine/error_sources.hpp"
#include "fe/refine/static_pass.hpp"
#include "fe/solids.hpp"

namespace fluxlink::test {
namespace {

/// Of the ring with no gap and a permeability of 100, around its bar of 50 turns.
const double ring_henries = mu0 * 0.004 * 50 * 50 * (100 * std::log(4) + 0.25) / (2 * pi);

Rig closed_ring(double size) {
  return {data_mesh("gapped_ring.geo", {{"size", size}, {"gap_degrees", 90}}),
          {.regions = {iron("Core", 100), iron("Gap", 100)},
           .windings = {{"a", 0, {coil("Bar", 50, {1, 2, 2}, {0, 0, 1})}}},
           .order = 2}};
}

TEST(CurvedElements, FollowARoundBoreInBothFormulations) {
  for (const fe::Potential formulation : {fe::Potential::vector, fe::Potential::scalar}) {
    Rig rig = closed_ring(8);
    rig.spec.formulation = formulation;
    const auto error = [&] { return solve(rig.build(), 0, {1}).flux[0] / ring_henries - 1; };
    const double curved = error();
    rig.mesh.bulges.reset();
    const double straight = error();
    fmt::print("curved {:.2e}, straight {:.2e}\n", curved, straight);
    EXPECT_LT(std::abs(curved), 1e-3);
    EXPECT_GT(std::abs(straight), 5 * std::abs(curved));
  }
}

class CurvedSolids : public Solids {};

TEST_F(CurvedSolids, KeepTheirVolumesOffTheAxis) {
  for (const auto& [shape, volume] :
       {std::pair{"Sphere(1) = {9, 2, 0, 5};", 4 * pi / 3 * 125},
        std::pair{"Cylinder(1) = {9, 2, 0, 0, 0, 4, 5};", pi * 25 * 4}}) {
    draw(shape, "solids.brep");
    Rig rig =
        read("refine = 0.5\n[[part]]\nname = 'Body'\nat = [9, 2, 1]\n[regions]\nBody = 'magnet'",
             {"solver.order=2"});
    const fe::Machine machine = rig.build();
    const double straight = cubic_millimetres(rig.mesh, "Body") / volume - 1;
    const double curved = 1e9 * curved_volume(machine, "Body") / volume - 1;
    fmt::print("curved {:.2e}, straight {:.2e}\n", curved, straight);
    EXPECT_LT(std::abs(curved), std::abs(straight) / 20);
  }
}

TEST(Bisection, KeepsShapesAndSidesAndNarrowsTheBracket) {
  for (const int seed : {1, 2}) {
    Rig rig = seed == 1 ? salient_quarter() : claw_pole(0.6);
    rig.spec.rotor.interface = fe::InterfaceKind::free;
    rig.spec.order = 2;
    rig.spec.formulation = fe::Potential::scalar;
    rig.spec.rounded = true;
    const fe::Machine coarse = rig.build();
    std::mt19937 random(seed);
    std::vector<fe::ElementError> errors(coarse.domain.mesh.tets.size());
    for (fe::ElementError& error : errors) {
      if (random() % 20 == 0)
        error = {1.0 * (random() % 4), fe::Vec3::Unit(random() % 3).asDiagonal()};
    }
    const std::size_t more = errors.size() * 3 / 2;
    const fe::Mesh split = fe::bisect(coarse.domain, coarse.curvature, errors, 0, more);
    const fe::Machine fine(fe::parse_msh(fe::write_msh(split), "m.msh", split.unit, no_warning),
                           rig.spec);

    EXPECT_GE(split.tets.size(), more);
    EXPECT_EQ(fine.domain.mesh.tets, split.tets);
    EXPECT_FALSE(fine.domain.has(fe::FaceKind::first_loose));
    EXPECT_FALSE(fine.curvature.flattened_at());
    for (const fe::Group& group : split.volumes)
      EXPECT_NEAR(curved_volume(fine, group.name) / curved_volume(coarse, group.name), 1, 1e-5)
          << group.name;
    // The scalar formulation's coenergy is an upper bound, and the finer space holds the other.
    const std::vector<double> currents(rig.spec.windings.size(), 1);
    EXPECT_LT(coenergy(solve(fine, 3, currents), currents),
              coenergy(solve(coarse, 3, currents), currents));
  }
}

TEST(Bisection, EndsOnAMeshThatIsTooCoarseForItsCurves) {
  const Rig rig = example("team24/machine.toml",
                          {"mesh.parameters.refine=0.5", "materials.steel.conductivity=0",
                           "rotor.interface=free", "solver.formulation=scalar"});
  const fe::Machine coarse = rig.build();
  const std::size_t count = rig.mesh.tets.size();
  const fe::Mesh split = fe::bisect(coarse.domain, coarse.curvature,
                                    std::vector(count, fe::ElementError{1}), 0, 3 * count);
  EXPECT_LT(split.tets.size(), 4 * count);
  EXPECT_NEAR(cubic_millimetres(split, "Stator") / curved_volume(coarse, "Stator"), 1e9, 1e7);
}

TEST(Bisection, GoesWhereTheErrorIsAndAcrossTheFieldsChange) {
  const fe::Machine machine = closed_ring(8).build();
  const fe::Mesh& mesh = machine.domain.mesh;
  const auto heights_added = [&](const fe::Vec3& change) {
    std::vector<fe::ElementError> errors;
    for (const std::array<int, 4>& tet : mesh.tets)
      errors.push_back({mesh.centre(tet).x() > 0.01 ? 1.0 : 0.0, change.asDiagonal()});
    fe::SplitMesh split(machine.domain, machine.curvature, {});
    fe::split_where_it_pays(split, errors, 0.6, SIZE_MAX);
    int in_between = 0;
    int all = 0;
    for (const fe::SplitMesh::Tet& tet : split.tets()) {
      EXPECT_TRUE(tet.halvings == 0 || mesh.centre(mesh.tets[tet.origin]).x() > 0);
      for (const int node : tet.corners) {
        if (node < std::ssize(mesh.nodes)) continue;
        ++all;
        if (std::abs(split.node(node).z() - 0.002) < 0.0019) ++in_between;
      }
    }
    return 1.0 * in_between / all;
  };
  EXPECT_GT(heights_added({0, 0, 1}), 0.9);
  EXPECT_LT(heights_added({1, 1, 0}), 0.7);
}

TEST(Refinement, TracesTheDifferenceOfEachFluxToTheElements) {
  Rig rig = example("transformer/machine.toml",
                    {"mesh.parameters.refine=0.5", "solver.order=2", "solver.tolerance=1e-8"});
  const fe::Machine first = rig.build();
  const auto second = fe::counterpart(first, {});
  fe::Snapshot vector(first, 0, {1, 0}, fe::Snapshot::Detail::field_and_slopes);
  fe::Snapshot scalar(*second, 0, {1, 0}, fe::Snapshot::Detail::field_and_slopes);
  const fe::ErrorSources sources(vector, scalar);
  for (const int k : {0, 1}) {
    const double more = scalar.linearization().flux[k] - vector.linearization().flux[k];
    EXPECT_NEAR(sources.webers.col(k).sum() / more, 1, 0.01);
  }
}

// Without more functions on the sliding surface, the two coenergies would close in on each other
// and cross while both are still wrong.
TEST(Refinement, KeepsTheInterfaceAsFineAsTheMeshBesideIt) {
  Rig rig = example("claw-pole/machine.toml", {"mesh.parameters.refine=0.4"});
  const std::vector<OperatingPoint> idle = {{0, 7 * degree, {0, 0, 0, 0.5}}};
  const fe::StaticPass coarse(rig.mesh, rig.spec, idle, {});
  const fe::Mesh mesh = coarse.refined(0.5, {}, 0);
  const fe::StaticPass neglected(mesh, rig.spec, idle, {});
  rig.spec.rotor.interface_refine = coarse.interface_refine(0.5);
  const fe::StaticPass fine(mesh, rig.spec, idle, {});
  fmt::print("the interface hides {:.2f} at first, then {:.2f}, or {:.2f} if it is left as it is\n",
             coarse.interface_share(), fine.interface_share(), neglected.interface_share());
  EXPECT_GT(neglected.interface_share(), 0.25);
  EXPECT_LT(fine.interface_share(), 0.2);
}

}  // namespace
}  // namespace fluxlink::test
