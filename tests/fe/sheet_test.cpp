// Sliding surfaces of every shape, with every kind of end. The rigs are round, so a rotor at any
// angle must give the field of the same mesh in one piece.

#include "fe/free_rigs.hpp"
#include "fe/mesh/joined_meshes.hpp"
#include "fe/session/finite_element_model.hpp"

namespace fluxlink::test {
namespace {

bool within(double value, double low, double high) {
  return value > low && value < high;
}

struct Shape {
  std::string name;
  std::function<bool(double r, double z)> turns;
  double bore = 0;
  std::vector<fe::GroupName> normal_flux;
  std::size_t sheets = 1;
};

std::ostream& operator<<(std::ostream& stream, const Shape& shape) {
  return stream << shape.name;
}

const auto in_cylinder = [](double r, double /*z*/) { return r < 6; };
const auto in_can = [](double r, double z) { return r < 6 && within(z, 2, 8); };
const std::vector<Shape> shapes = {
    {"Cylinder", in_cylinder},
    {"HollowCylinder", in_cylinder, 1},
    {"BetweenIronPlates", in_cylinder, 0, {{"Top"}, {"Bottom"}}},
    {"UnderAnIronPlate", in_cylinder, 0, {{"Top"}}},
    {"InAnIronTube", in_cylinder, 0, {{"Outer"}}},
    {"OnAnIronShaft", in_cylinder, 1, {{"Inner"}}},
    {"Plane", [](double /*r*/, double z) { return z < 6; }},
    {"PlaneInAnIronTube", [](double /*r*/, double z) { return z < 6; }, 1, {{"Inner"}, {"Outer"}}},
    {"TwoPlanes", [](double /*r*/, double z) { return within(z, 2, 6); }, 0, {}, 2},
    {"Can", in_can},
    {"Cup", [](double r, double z) { return r < 6 && z < 8; }},
    {"Torus", [](double r, double z) { return within(r, 2, 6) && within(z, 2, 8); }},
    {"OuterRotor", [](double r, double /*z*/) { return r > 6; }},
};

/// Two ring coils, of which one is at r = 3.5 and z = 4.5, and the other at 7.5 and 7.5.
Rig two_rings(const Shape& shape, int sectors) {
  const auto region = [&](double r, double z) -> std::string {
    if (within(r, 3, 4) && within(z, 4, 5)) return "First";
    if (within(r, 7, 8) && within(z, 7, 8)) return "Second";
    return shape.turns(r, z) ? "Turning" : "Standing";
  };
  const fe::Vec3 at(std::cos(0.1), std::sin(0.1), 0);
  const fe::Vec3 along = fe::Vec3::UnitZ().cross(at);
  return {
      ring_mesh({steps(shape.bore, 9, 9 - static_cast<int>(shape.bore)), steps(0, 9, 9),
                 12 / sectors, sectors, region}),
      {.regions = {air("Turning"), air("Standing")},
       .symmetry = {sectors},
       .windings = {{"first", 0, {coil("First", 10, 3.5 * at + 4.5 * fe::Vec3::UnitZ(), along)}},
                    {"second", 0, {coil("Second", 10, 7.5 * at + 7.5 * fe::Vec3::UnitZ(), along)}}},
       .normal_flux = shape.normal_flux}};
}

class SheetShape : public testing::TestWithParam<Shape> {};
INSTANTIATE_TEST_SUITE_P(Shapes, SheetShape, testing::ValuesIn(shapes),
                         testing::PrintToStringParamName());

TEST_P(SheetShape, PassesTheFieldOfRingCoils) {
  for (const Method& method : all_methods) {
    for (const int sectors : {1, 4}) {
      if (method.order == 2 && sectors == 1) continue;
      SCOPED_TRACE(testing::Message() << method << ", " << sectors << " sectors");
      Rig rig = freed(solved_by(two_rings(GetParam(), sectors), method));
      const Matrix expected = solve(rig.build(), 0, {1, 0}).tangent_inductance;
      rig.spec.rotor.regions = {{"Turning"}, {GetParam().turns(3.5, 4.5) ? "First" : "Second"}};
      const fe::Machine machine = rig.build();
      EXPECT_EQ(machine.domain.sheets().size(), GetParam().sheets);
      const Linearization field = solve(machine, 17, {1, -1});
      const double apart =
          largest_difference(field.tangent_inductance.entries(), expected.entries()) /
          largest(expected.entries());
      const double mutual = field.tangent_inductance(0, 1) / expected(0, 1) - 1;
      fmt::print("{:.1e} {:.1e}  ", apart, mutual);
      EXPECT_LT(apart, 2e-3);
      EXPECT_NEAR(mutual, 0, 4e-3);
      EXPECT_NEAR(field.torque, 0, 1e-3 * field.energy);
    }
  }
  fmt::print("\n");
}

TEST(SheetAroundAConductor, PassesTheEddyCurrentsFieldInBothFormulations) {
  const Shape core{"Core", [](double r, double z) { return r < 3 && within(z, 2, 7); }};
  using enum fe::EddyFormulation;
  // In the last, the skin is thinner than the elements.
  for (const auto& [formulation, conductivity] : {std::pair{a, 1e7}, {a_t, 1e7}, {a_t, 1e8}}) {
    Rig rig = freed(two_rings(core, 4));
    rig.spec.regions[0].material = {.name = "metal", .conductivity = conductivity};
    rig.spec.eddy.formulation = formulation;
    const auto loss = [&] {
      const fe::FiniteElementModel model(std::make_shared<const fe::Machine>(rig.mesh, rig.spec));
      const auto session = model.open_session();
      session->evaluate(0, {0, 0.3, {0, 0}});
      session->commit(0);
      return session->evaluate(1, {2e-5, 0.3, {0, 1}}).eddy.losses[0];
    };
    const double in_one_piece = loss();
    rig.spec.rotor.regions = {{"Turning"}};
    rig.spec.windings[0].coils.clear();
    rig.spec.regions.push_back(air("First"));
    EXPECT_NEAR(loss() / in_one_piece, 1, 0.01);
  }
}

/// The mutual inductance of two rings, on grids of `fine` cells in a millimetre. If `apart`, each
/// is on its own side of a cylinder, and the outer grid is half as fine again along z.
double mutual_of_rings(const Method& method, int fine, bool apart) {
  const auto part = [&](int from, int to, int layers) {
    return ring_mesh({steps(from, to, fine * (to - from)), steps(0, 6, fine * layers), 1, 180,
                      [](double r, double z) {
                        if (within(r, 2, 3) && within(z, 2, 4)) return "First";
                        return within(r, 5, 6) && z < 2 ? "Second" : r < 4 ? "Turning" : "Standing";
                      }});
  };
  Rig rig{apart ? fe::join_meshes({part(1, 4, 6), part(4, 7, 9)}) : part(1, 7, 6),
          {.regions = {air("Turning"), air("Standing")},
           .symmetry = {180},
           .windings = {{"first", 0, {coil("First", 1, {2.5, 0.03, 3}, {0, 1, 0})}},
                        {"second", 0, {coil("Second", 1, {5.5, 0.07, 1}, {0, 1, 0})}}}}};
  if (apart) rig.spec.rotor.regions = {{"Turning"}, {"First"}};
  rig.spec.solver.tolerance = 1e-8;
  return solve(solved_by(rig, method).build(), 0.7, {1, 0}).flux[1];
}

TEST(UnrelatedMeshes, ConvergeAsOneMeshDoes) {
  for (const Method& method : all_methods) {
    const double limit = mutual_of_rings({method.formulation, 2}, 8, false);
    std::vector<double> in_one_piece;
    for (const int fine : {2 / method.order, 4 / method.order}) {
      const double apart = mutual_of_rings(method, fine, true) / limit - 1;
      in_one_piece.push_back(mutual_of_rings(method, fine, false) / limit - 1);
      fmt::print("{:.2e}, and in one piece {:.2e}\n", apart, in_one_piece.back());
      EXPECT_LT(std::abs(apart / in_one_piece.back()), 1.25) << method;
    }
    EXPECT_NEAR(std::log2(in_one_piece[0] / in_one_piece[1]), 2 * method.order, 0.4) << method;
  }
}

/// A bar of radius 2 along the axis, in a wall of radius 9 that takes its current back.
Rig coaxial(int sectors, const std::string& bar) {
  const auto part = [&](double from, double to, int cells, int layers) {
    return ring_mesh(
        {steps(from, to, static_cast<int>(2 * (to - from))), steps(0, 3, layers), cells / sectors,
         sectors, [&](double r, double /*z*/) {
           return r < 2 ? bar : r < 5 ? "Turning" : within(r, 7, 8) ? "Tube" : "Standing";
         }});
  };
  return {fe::join_meshes({part(0, 5, 48, 2), part(5, 9, 60, 3)}),
          {.regions = {air("Turning"), air("Standing")},
           .rotor = {.regions = {{"Turning"}, {bar}}},
           .symmetry = {sectors},
           .windings = {{"tube", 0, {coil("Tube", 1, {7.4, 1, 1}, {0, 0, 1})}}}}};
}

// Between 7 and 8 the tube's share of the current grows with r^2.
const double tube_mutual = 2e-7 * 0.003 * (std::log(9.0 / 8) + 0.5 - 49.0 / 15 * std::log(8.0 / 7));
const double bar_inductance = 2e-7 * 0.003 * (0.25 + std::log(4.5));

TEST(ShaftCurrent, HasTheInductanceOfACoaxialLine) {
  for (const Method& method : all_methods) {
    for (const int sectors : {1, 6}) {
      if (method.order == 2 && sectors == 1) continue;
      SCOPED_TRACE(testing::Message() << method << ", " << sectors << " sectors");
      Rig rig = solved_by(coaxial(sectors, "Bar"), method);
      rig.spec.windings.push_back({"bar", 0, {coil("Bar", 1, {1, 0.3, 1}, {0, 0, 1})}});
      const Linearization field = solve(rig.build(), 11, {0, 1});
      EXPECT_NEAR(field.flux[1] / bar_inductance, 1, 0.01);
      EXPECT_NEAR(field.flux[0] / tube_mutual, 1, 0.01);
    }
  }
}

// A bar that conducts very well keeps its flux, so it answers the tube with a net current.
TEST(ShaftCurrent, FlowsInAConductorFromWallToWall) {
  Rig rig = coaxial(6, "Bar");
  rig.spec.regions.push_back({{"Bar"}, {.name = "metal", .conductivity = 1e12}});
  rig.spec.order = 2;
  const fe::Machine machine = rig.build();
  const fe::FiniteElementModel model({&machine, [](const fe::Machine*) {}});
  const auto session = model.open_session();
  const double before = session->evaluate(0, {0, 0, {0}}).tangent_inductance(0, 0);
  session->commit(0);
  const double after = session->evaluate(1, {1e-4, 0.3, {1}}).flux[0];
  EXPECT_NEAR((before - after) / (tube_mutual * tube_mutual / (2e-7 * 0.003 * std::log(4.5))), 1,
              0.01);
}

}  // namespace
}  // namespace fluxlink::test
