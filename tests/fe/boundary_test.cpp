#include "fe/rigs.hpp"

namespace fluxlink::test {
namespace {

using fe::Vec3;

/// A square coil around an iron post, from z = `bottom` up; the mesh starts at z = 0.
Rig coil_on_post(int bottom) {
  return {script_mesh("bottom = " + std::to_string(bottom) + R"(;
            Box(5) = {-20, -20, bottom, 40, 40, 8};
            Box(6) = {-10, -10, bottom, 20, 20, 8};
            BooleanDifference(1) = { Volume{5}; Delete; }{ Volume{6}; Delete; };
            Box(2) = {-6, -6, 0, 12, 12, 20};
            Box(3) = {-40, -40, 0, 80, 80, 40};
            BooleanFragments{ Volume{:}; Delete; }{}
            air() = Volume{:};
            air() -= {1, 2};
            Physical Volume("Coil") = {1};
            Physical Volume("Post") = {2};
            Physical Volume("Air") = {air()};
            Physical Surface("Floor") = Surface In BoundingBox{-50, -50, -1, 50, 50, 1};
            Physical Surface("Skin") = Abs(Boundary{ Volume{2}; });
            Mesh.MeshSizeMax = 12;)"),
          {.regions = {steel("Post"), air("Air")},
           .windings = {{"a", 0, {coil("Coil", 100, {15, 0, bottom + 4.0}, {0, 1, 0})}}},
           .solver = {.tolerance = 1e-8},
           .order = 2}};
}

const fe::MirrorPlane floor_with_normal_flux{.normal_flux = true};

void expect_same(const Linearization& part, const Linearization& whole) {
  EXPECT_NEAR(part.flux[0] / whole.flux[0], 1, 1e-5);
  EXPECT_NEAR(part.tangent_inductance(0, 0) / whole.tangent_inductance(0, 0), 1, 1e-5);
  EXPECT_NEAR(part.energy / whole.energy, 1, 1e-5);
}

TEST(MirrorPlane, HalfOfACoilThatItCutsLengthwiseEqualsTheWhole) {
  Rig half = coil_on_post(0);
  half.spec.symmetry.planes = {floor_with_normal_flux};
  Rig whole{replicate(half.mesh, half.spec.symmetry, 2), half.spec};
  whole.spec.symmetry = {};
  expect_same(solve(half.build(), 0, {150}), solve(whole.build(), 0, {150}));
}

TEST(MirrorPlane, ACoilOffThePlaneIsInSeriesWithItsImage) {
  for (const bool normal_flux : {true, false}) {
    Rig half = coil_on_post(5);
    half.spec.symmetry.planes = {{.normal_flux = normal_flux}};
    Rig whole{replicate(half.mesh, half.spec.symmetry, 2, {"Coil"}), half.spec};
    whole.spec.symmetry = {};
    whole.spec.windings[0].coils = {
        coil("Coil0", 100, {15, 0, 9}, {0, 1, 0}),
        coil("Coil1", 100, {15, 0, -9}, {0, normal_flux ? 1.0 : -1.0, 0})};
    expect_same(solve(half.build(), 0, {80}), solve(whole.build(), 0, {80}));
  }
}

TEST(Boundary, NormalFluxOnASurfaceGivesTheMeshedPartAlone) {
  Rig mirrored = coil_on_post(5);
  Rig alone = mirrored;
  mirrored.spec.symmetry.planes = {floor_with_normal_flux};
  alone.spec.normal_flux = {{"Floor"}};
  EXPECT_NEAR(solve(mirrored.build(), 0, {80}).flux[0] / solve(alone.build(), 0, {80}).flux[0], 2,
              1e-6);
}

TEST(ParallelPaths, TwoShareTheCurrentAndQuarterTheInductance) {
  Rig rig = salient_quarter();
  const Linearization series = solve(rig.build(), 12, {10});
  rig.spec.windings[0].parallel_paths = 2;
  const Linearization parallel = solve(rig.build(), 12, {20});
  EXPECT_NEAR(parallel.flux[0] / series.flux[0], 0.5, 1e-9);
  EXPECT_NEAR(parallel.tangent_inductance(0, 0) / series.tangent_inductance(0, 0), 0.25, 1e-9);
  EXPECT_NEAR(parallel.torque / series.torque, 1, 1e-9);
  rig.spec.windings[0].parallel_paths = 3;
  EXPECT_THAT(rig.refused(), HasSubstr("do not divide into 3 equal paths"));
}

TEST(Boundary, WhatCannotBeMeantIsRefused) {
  Rig rig = coil_on_post(5);
  rig.spec.normal_flux = {{"Skin"}};
  EXPECT_THAT(rig.refused(), HasSubstr("surface \"Skin\" is inside the mesh"));
  rig.spec.normal_flux = {};
  rig.spec.symmetry.planes = {{Vec3::UnitX()}};
  EXPECT_THAT(rig.refused(), HasSubstr("does not end on this plane"));
  rig.spec.symmetry.planes = {{}, {.offset = 0.04}};
  EXPECT_THAT(rig.refused(), HasSubstr("do not close to a whole machine"));
}

TEST(Boundary, AHoleThatNoWallGoesAroundIsRefused) {
  Rig rig{script_mesh(R"(Box(5) = {0, 0, 0, 30, 30, 10};
                         Box(6) = {10, 10, 0, 10, 10, 10};
                         BooleanDifference(1) = { Volume{5}; Delete; }{ Volume{6}; Delete; };
                         Physical Volume("Air") = {1};
                         Physical Surface("All") = Surface{:};
                         Physical Surface("Top") = Surface In BoundingBox{-1, -1, 9, 31, 31, 11};)"),
          {.regions = {air("Air")}, .normal_flux = {{"All"}}}};
  EXPECT_THAT(rig.refused(), HasSubstr("nothing sets the flux through it"));
  rig.spec.normal_flux = {{"Top"}};
  EXPECT_GT(rig.build().space.unknowns(), 0);
}

}  // namespace
}  // namespace fluxlink::test
