#include "fe/rigs.hpp"

namespace fluxlink::test {
namespace {

using fe::Vec3;

/// The volumes that `solids` makes are the coil, in a box of air.
fe::Mesh coil_in_air(const std::string& solids) {
  return script_mesh(solids + R"(
    coil() = Volume{:};
    Box(100) = {-30, -30, -20, 60, 60, 40};
    BooleanFragments{ Volume{:}; Delete; }{}
    air() = Volume{:};
    air() -= coil();
    Physical Volume("Coil") = {coil()};
    Physical Volume("Air") = {air()};
    MeshSize{ PointsOf{ Volume{air()}; } } = 15;
    MeshSize{ PointsOf{ Volume{coil()}; } } = 2.5;)");
}

const std::string square_frame = R"(
    Box(1) = {-20, -20, -4, 40, 40, 8};
    Box(2) = {-8, -8, -4, 16, 16, 8};
    BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };)";

/// The current that gathers at each node: the divergence of j as the field's equations see it.
double largest_leak(const fe::Mesh& mesh, const fe::CellField& current) {
  std::vector<double> leaks(mesh.nodes.size());
  for (std::size_t k = 0; k < current.tets.size(); ++k) {
    const fe::TetGeometry geometry = fe::tet_geometry(mesh, current.tets[k]);
    for (int corner = 0; corner < 4; ++corner) {
      leaks[mesh.tets[current.tets[k]][corner]] +=
          geometry.volume * geometry.gradients[corner].dot(current.values[k]);
    }
  }
  return largest(leaks);
}

std::string refused(const fe::Domain& domain, const Vec3& at, const Vec3& along) {
  return refusal([&] { fe::trace_coil(domain, coil("Coil", 1, at, along)); });
}

TEST(Coil, ARoundCoilsCurrentIsSpreadEvenly) {
  const fe::Domain domain(data_mesh("brooks_coil.geo", {{"size", 3}}), {8});
  const fe::Coil traced = fe::trace_coil(domain, coil("Coil", 100, {14, 5, 0}, {0, 1, 0}));
  EXPECT_EQ(traced.route, fe::CoilRoute::through_symmetry);
  for (std::size_t k = 0; k < traced.current.tets.size(); ++k) {
    const Vec3 centre = domain.mesh.centre(domain.mesh.tets[traced.current.tets[k]]);
    const Vec3 exact = 100 / 1e-4 * Vec3::UnitZ().cross(centre).normalized();
    ASSERT_LT((traced.current.values[k] - exact).norm(), 0.12 * exact.norm());
    ASSERT_NEAR(traced.current.values[k].norm(), exact.norm(), 0.08 * exact.norm());
  }
}

TEST(Coil, SquareCornersLoseNoCurrentHoweverRoughTheDirection) {
  const fe::Domain domain(coil_in_air(square_frame), {});
  for (const Vec3& along : {Vec3(0, 1, 0), Vec3(1, 0.8, 0.5)}) {
    const fe::Coil traced = fe::trace_coil(domain, coil("Coil", 7, {18, 0, 0}, along));
    EXPECT_EQ(traced.route, fe::CoilRoute::closed);
    EXPECT_LT(largest_leak(domain.mesh, traced.current), 1e-11);
    // The current through the opposite leg, from a function that rises by 1 across it.
    double through = 0;
    for (std::size_t k = 0; k < traced.current.tets.size(); ++k) {
      const std::array<int, 4>& corners = domain.mesh.tets[traced.current.tets[k]];
      const fe::TetGeometry geometry = fe::tet_geometry(domain.mesh, traced.current.tets[k]);
      for (int corner = 0; corner < 4; ++corner) {
        if (domain.mesh.centre(corners).x() > 0 || domain.mesh.nodes[corners[corner]].y() > 0)
          continue;
        through += geometry.volume * geometry.gradients[corner].dot(traced.current.values[k]);
      }
    }
    EXPECT_NEAR(through, 7, 1e-9);
  }
}

TEST(Coil, CoilsInSeriesAddAndReversedOnesCancel) {
  Rig rig{coil_in_air(square_frame), {.regions = {air("Air")}}};
  const fe::CoilSpec forward = coil("Coil", 10, {14, 0, 0}, {0, 1, 0});
  rig.spec.windings = {{"one", 0, {forward}},
                       {"two", 0, {forward, coil("Coil", 30, {-14, 0, 0}, {0, 1, 0})}}};
  const Matrix l = solve(rig.build(), 0, {1, 0}).tangent_inductance;
  EXPECT_NEAR(l(0, 1) / l(0, 0), -2, 1e-6);
  EXPECT_NEAR(l(1, 1) / l(0, 0), 4, 1e-6);
}

TEST(Coil, AWrongPointOrDirectionIsRefusedWithARightOne) {
  const fe::Domain domain(coil_in_air(square_frame), {});
  EXPECT_THAT(
      refused(domain, {0, 0, 0}, {0, 1, 0}),
      HasSubstr(
          "machine.toml:20: at = (0, 0, 0) mm is in \"Air\", not in the coil; a point inside"));
  EXPECT_THAT(refused(domain, {14, 0, 0}, {0, 0, 1}), HasSubstr("`along` points across the coil"));
}

TEST(Coil, OneThatEndsInTheAirIsRefusedWithItsEnds) {
  const fe::Domain domain(coil_in_air("Box(1) = {-2, -2, -20, 4, 4, 31};"), {});
  EXPECT_THAT(refused(domain, {0, 0, 0}, {0, 0, 1}),
              AllOf(HasSubstr("neither closes nor has both ends on a boundary"),
                    testing::ContainsRegex(", (9|10)\\.[0-9]*\\) mm")));
}

TEST(Coil, ALoosePieceIsRefused) {
  const fe::Domain domain(coil_in_air(square_frame + "Box(4) = {-2, -2, 10, 4, 4, 4};"), {});
  EXPECT_THAT(refused(domain, {14, 0, 0}, {0, 1, 0}),
              HasSubstr("is not joined to the rest of the coil"));
}

}  // namespace
}  // namespace fluxlink::test
