#include "fe/refine/skin_layers.hpp"

#include <complex>
#include <random>

#include "fe/solids.hpp"
#include "support/eddy.hpp"

namespace fluxlink::test {
namespace {

/// By its series.
std::complex<double> modified_bessel(int order, std::complex<double> z) {
  std::complex<double> term = order == 0 ? 1 : z / 2.0;
  std::complex<double> sum = 0;
  for (int k = 1; k < 100; ++k) {
    sum += term;
    term *= z * z / (4.0 * k * (k + order));
  }
  return sum;
}

// A sector of an endless rod of radius 10 mm, in a solenoid. Its skin is a fifteenth of that deep.
TEST(SkinLayers, GiveARodTheLossOfItsBesselFunctions) {
  constexpr double frequency = 1e4;
  constexpr double conductivity = 5.7e7;
  constexpr int steps = 12;
  constexpr int periods = 25;
  const std::string script = R"(
    Cylinder(1) = {0, 0, 0, 0, 0, 5, 10, Pi / 3}; Cylinder(2) = {0, 0, 0, 0, 0, 5, 14, Pi / 3};
    BooleanFragments{ Volume{:}; Delete; }{}
    SectorSpan = 60; SectorMirrored = 0;
    Include ")" + source_file("examples/common/sector.geo").string() +
                             R"(";
    Call PairSectorSides;
    Physical Volume("Rod") = {1}; Physical Volume("Coil") = {2};
    open() = Surface In BoundingBox{-1, -1, -1, 15, 15, 0.1};
    open() += Surface In BoundingBox{-1, -1, 4.9, 15, 15, 6};
    open() += Surface In BoundingBox{6.9, -1, -1, 15, 15, 6};
    open() -= Surface In BoundingBox{-1, -1, -1, 15, 0.1, 6};
    Physical Surface("Open") = {open()};
    Mesh.MeshSizeMin = 5; Mesh.MeshSizeMax = 5;)";
  Rig rig{script_mesh(script),
          {.regions = {{{"Rod"}, {.name = "copper", .conductivity = conductivity}}},
           .symmetry = {.sectors = 6},
           .windings = {{"a", 0, {coil("Coil", 1, {10.4, 6, 2}, {-0.5, 0.87, 0})}}},
           .order = 2,
           .normal_flux = {{"Open"}}}};
  std::vector<OperatingPoint> sine;
  for (int k = 0; k <= periods * steps; ++k)
    sine.push_back({k / (frequency * steps), 0, {std::sin(2 * pi * k / steps)}});
  // The closed form at the frequency that BDF2 sees has no error in time.
  const std::complex<double> back = std::polar(1.0, -2 * pi / steps);
  const double rate = frequency * steps;
  const std::complex<double> z =
      0.01 * std::sqrt(rate * (3.0 - 4.0 * back + back * back) / 2.0 * mu0 * conductivity);
  const std::complex<double> inductance =
      mu0 * pi * 1e-4 / 0.005 * 2.0 * modified_bessel(1, z) / (z * modified_bessel(0, z));
  const auto error = [&] {
    const std::vector<Linearization> results = step_through(rig.build(), sine);
    double loss = 0;
    for (int k = 1; k <= steps; ++k) loss += results.end()[-k].eddy.step_losses[0] / steps;
    return loss / (inductance.imag() * rate * back.imag() / 2) - 1;
  };
  const double bare = error();
  rig.mesh = fe::with_skin_layers(rig.mesh, rig.spec, frequency);
  const double layered = error();
  fmt::print("{:+.2f} % without layers, {:+.2f} % with them\n", 100 * bare, 100 * layered);
  EXPECT_GT(std::abs(bare), 0.05);
  EXPECT_LT(std::abs(layered), 0.01);
}

void expect_same_body(const Rig& rig, double frequency) {
  const fe::Mesh layered = fe::with_skin_layers(rig.mesh, rig.spec, frequency);
  EXPECT_GT(layered.tets.size(), rig.mesh.tets.size());
  // An element that were inside out would add to its region.
  for (const fe::Group& group : rig.mesh.volumes) {
    EXPECT_NEAR(cubic_millimetres(layered, group.name) / cubic_millimetres(rig.mesh, group.name), 1,
                1e-9);
  }
  EXPECT_FALSE(fe::Machine(layered, rig.spec).domain.has(fe::FaceKind::first_loose));
}

TEST(SkinLayers, FitUnderTheClawsOfAMirroredSector) {
  Rig rig = claw_pole(0.4);
  for (fe::RegionSpec& region : rig.spec.regions) {
    if (region.region.text == "Rotor") region.material.conductivity = 5e6;
  }
  expect_same_body(rig, 1800);
}

class SkinOfSolids : public Solids {};

TEST_F(SkinOfSolids, KeepsTheShapesOfRandomBodiesThatTouch) {
  for (const int seed : {1, 2, 3}) {
    std::mt19937 random(seed);
    const auto any = [&](double most) { return std::uniform_real_distribution(0.3, most)(random); };
    draw(
        fmt::format("Box(1) = {{0, 0, 0, 10, 8, 6}}; Sphere(2) = {{{}, 0, 6, 3.5}};"
                    "BooleanDifference(3) = {{ Volume{{1}}; Delete; }}{{ Volume{{2}}; Delete; }};"
                    "Box(4) = {{10, 2, 1, {}, 9, {}}}; Wedge(5) = {{1, 1, -3, 5, {}, 3}};",
                    any(5), any(5), any(4), 1 + any(4)));
    Rig rig = read(R"(refine = 0.4
      [[part]]
      name = "Block"
      at = [9, 7, 1]
      [[part]]
      name = "Tab"
      at = [10.1, 3, 1.1]
      [[part]]
      name = "Wedge"
      at = [1.1, 1.1, -1]
      [regions]
      Block = "iron"
      Wedge = "iron"
      Tab = "magnet")",
                   {"materials.iron.mu_r=100", "materials.iron.conductivity=5e6",
                    "materials.magnet.conductivity=5e8"});
    expect_same_body(rig, 5000);
  }
}

}  // namespace
}  // namespace fluxlink::test
