#include "fe/probe/field_probe.hpp"
#include "fe/probe/force_probe.hpp"
#include "fe/rigs.hpp"

namespace fluxlink::test {
namespace {

using fe::Vec3;

/// Spheres of radius 10 on the z axis, named S0, S1 ..., in the part of a box with x, y >= 0.
fe::Mesh spheres(const std::string& heights, int bottom) {
  return script_mesh("z() = {" + heights + "}; bottom = " + std::to_string(bottom) + R"geo(;
    Box(100) = {0, 0, bottom, 150, 150, 150 - bottom};
    For k In {0 : #z() - 1}
      Sphere(50) = {0, 0, z(k), 10};
      BooleanIntersection(k + 1) = { Volume{50}; Delete; }{ Volume{100}; };
    EndFor
    BooleanFragments{ Volume{:}; Delete; }{}
    air() = Volume{:};
    For k In {0 : #z() - 1}
      air() -= k + 1;
      Physical Volume(Sprintf("S%g", k)) = {k + 1};
    EndFor
    Physical Volume("Air") = {air()};
    Field[1] = MathEval;
    Field[1].F = Sprintf("Max(2, 0.3 * Sqrt(x^2 + y^2 + (Abs(z) - %g)^2) - 2)", z(0));
    Background Field = 1;
    Mesh.MeshSizeExtendFromBoundary = 0;)geo");
}

fe::RegionSpec magnet(const std::string& region, double recoil) {
  return {{region}, {.name = "magnet", .relative_permeability = recoil, .remanence = {0, 0, 1.2}}};
}

const std::vector<fe::MirrorPlane> two_planes = {{Vec3::UnitX()}, {Vec3::UnitY()}};

TEST(Magnet, ASphereHasAnEvenFieldInsideAndADipolesOutside) {
  Rig rig{
      spheres("0", 0),
      {.regions = {magnet("S0", 1.1), air("Air")}, .symmetry = {.planes = two_planes}, .order = 2}};
  rig.spec.symmetry.planes.push_back({.normal_flux = true});
  const fe::Machine machine = rig.build();
  ASSERT_EQ(machine.domain.copies(), 8);
  const fe::Snapshot snapshot(machine, 0, {});
  const double inside = 2 * 1.2 / (1.1 + 2);
  const auto b = [&](const Vec3& millimetres) {
    return fe::FieldProbe::at_point(machine, 0, 1e-3 * millimetres, {}).read(snapshot);
  };
  EXPECT_LT((b({-2, 3, -4}) - Vec3(0, 0, inside)).norm(), 0.005 * inside);
  for (const Vec3& at : {Vec3(9, 8, 10), Vec3(-9, 8, -10), Vec3(9, -8, -10)}) {
    const Vec3 dipole = inside / 2 * std::pow(10 / at.norm(), 3) *
                        (3 * at.z() * at / at.squaredNorm() - Vec3::UnitZ());
    EXPECT_LT((b(at) - dipole).norm(), 0.04 * dipole.norm());
  }

  // A tilted triangle across all three planes.
  const std::vector<Vec3> corners = {{-5e-3, -4e-3, -3e-3}, {6e-3, -2e-3, 1e-3}, {0, 6e-3, 4e-3}};
  const Vec3 area = fe::polygon_area(corners);
  EXPECT_NEAR(
      fe::FieldProbe::over_polygon(machine, 0, corners, {}).read(snapshot).dot(area.normalized()),
      inside * area.z(), 0.005 * inside * area.z());

  const fe::RegionTotals& sphere = snapshot.regions()[0];
  EXPECT_NEAR(sphere.energy / (sphere.volume * std::pow(1.2 - inside, 2) / (2 * 1.1 * mu0)), 1,
              0.01);
  EXPECT_NEAR((sphere.energy + snapshot.regions()[1].energy) / snapshot.linearization().energy, 1,
              1e-9);
}

TEST(Magnet, TwoSpheresAttractAsDipoles) {
  const Rig rig{spheres("15, -15", -150),
                {.regions = {magnet("S0", 1), magnet("S1", 1), air("Air")},
                 .symmetry = {.planes = two_planes},
                 .order = 2}};
  const fe::Machine machine = rig.build();
  const fe::Snapshot snapshot(machine, 0, {});
  const double moment = 1.2 / mu0 * snapshot.regions()[0].volume;
  const double force = 3 * mu0 * moment * moment / (2 * pi * std::pow(0.03, 4));
  const fe::ForceProbe upper(machine, {{"S0"}});
  const fe::Wrench wrench = upper.on_all_copies(snapshot, {0.1, 0, 0});
  EXPECT_LT((wrench.force - Vec3(0, 0, -force)).norm(), 0.02 * force);
  EXPECT_LT((wrench.torque - Vec3(0, -0.1 * force, 0)).norm(), 0.002 * force);
  EXPECT_FALSE(upper.on_meshed_copy(snapshot, Vec3::Zero()));
}

TEST(Magnet, ARingMagnetizedAroundItselfCarriesItsRemanence) {
  const fe::Material around{.name = "magnet",
                            .relative_permeability = 1.05,
                            .remanence = {0, 1.2, 0},
                            .cylindrical_remanence = true};
  const Rig rig{data_mesh("gapped_ring.geo", {{"size", 2}}),
                {.regions = {{{"Core"}, around}, {{"Gap"}, around}},
                 .windings = {{"a", 0, {coil("Bar", 50, {1, 2, 2}, {0, 0, 1})}}}}};
  EXPECT_NEAR(solve(rig.build(), 0, {0}).flux[0] / (50 * 1.2 * 0.030 * 0.004), 1, 0.005);
}

TEST(Magnet, OnARotorItsEmfIsTheSlopeOfFluxWithNoCurrent) {
  Rig rig = salient_quarter();
  rig.spec.regions[0].material = {
      .name = "magnet", .remanence = {1, 0, 0}, .cylindrical_remanence = true};
  rig.spec.order = 2;
  const fe::Machine machine = rig.build();
  const Linearization before = solve(machine, -12, {0});
  const Linearization field = solve(machine, -6, {0});
  const Linearization after = solve(machine, 0, {0});
  const double mean =
      (before.flux_per_radian[0] + 4 * field.flux_per_radian[0] + after.flux_per_radian[0]) / 6;
  EXPECT_NEAR((after.flux[0] - before.flux[0]) / (12 * degree) / mean, 1, 0.02);
}

}  // namespace
}  // namespace fluxlink::test
