#include "fe/winding/path_coil.hpp"

#include <fmt/core.h>

#include <cmath>
#include <random>

#include "fe/free_rigs.hpp"
#include "fe/probe/force_probe.hpp"
#include "fe/session/finite_element_model.hpp"
#include "fe/session/picture.hpp"
#include "fe/written.hpp"

namespace fluxlink::test {
namespace {

using fe::Vec3;

const std::string all_air = "[regions]\nAir = \"air\"\n";
const std::string brooks_ring = "ring = { radius = 15 }\nsection = [10, 10]\nturns = 100";
const std::string eighth = R"([symmetry]
planes = [{ axis = "x", flux = "tangential" }, { axis = "y", flux = "tangential" }, { axis = "z", flux = "normal" }]
)";

/// An eighth of a box of air, which knows of no coil but for its sizes.
fe::Mesh open_air(double size) {
  return script_mesh(fmt::format(R"(Box(1) = {{0, 0, 0, 200, 200, 200}};
    Physical Volume("Air") = {{1}};
    Field[1] = MathEval;
    Field[1].F = "{} * Max(1, (x^2 + y^2 + z^2) / 600)^0.75";
    Background Field = 1;
    Mesh.MeshSizeExtendFromBoundary = 0;
    Mesh.MeshSizeFromPoints = 0;)",
                                 size));
}

fe::Mesh air_box() {
  return script_mesh(R"(Box(1) = {-30, -30, -30, 60, 60, 60};
    Physical Volume("Air") = {1}; MeshSize{:} = 12;)");
}

double inductance(const Rig& rig) {
  return solve(rig.build(), 0, std::vector<double>(rig.spec.windings.size(), 1)).flux[0];
}

fe::Bundle bundle_of(const std::string& keys) {
  const fe::CoilSpec spec =
      read_tables(winding("a", keys + "\nturns = 1")).spec.windings[0].coils[0];
  return fe::shape_bundle(spec.path.value(), {}, {}, {});
}

// Grover, Inductance Calculations: L = 1.6994e-6 H/m times the mean radius and turns squared.
TEST(PathCoil, AgreesWithBrooksFormulaAndWithTheSameCoilMeshed) {
  const double exact = 1.6994e-6 * 0.015 * 100 * 100;
  const fe::Mesh with_coil = data_mesh("brooks_coil.geo", {{"size", 3}});
  const std::string regions =
      all_air + "Coil = \"air\"\n[symmetry]\nsectors = 8\nkind = \"periodic\"\n";
  const std::string meshed = "regions = [\"Coil\"]\nturns = 100\nat = [14, 5, 0]\nalong = \"y\"";
  for (const std::string formulation : {"vector", "scalar"}) {
    for (const int order : {1, 2}) {
      const std::vector<std::string> solver = {"solver.formulation=" + formulation,
                                               fmt::format("solver.order={}", order)};
      const double reference =
          inductance(written(with_coil, regions + winding("a", meshed), solver));
      // The mesh's coil has flat faces, and the path does not follow them.
      const double on_that_mesh =
          inductance(written(with_coil, regions + winding("a", brooks_ring), solver));
      const double in_plain_air =
          inductance(written(open_air(3), all_air + eighth + winding("a", brooks_ring), solver));
      fmt::print("{} {}: meshed {:.4f}, by path {:.4f}, in plain air {:.4f} of Brooks's\n",
                 formulation, order, reference / exact, on_that_mesh / exact, in_plain_air / exact);
      EXPECT_NEAR(on_that_mesh / reference, 1, 0.01);
      EXPECT_NEAR(in_plain_air / reference, 1, 0.01);
      EXPECT_NEAR(in_plain_air / exact, 1, order == 1 ? 0.03 : 0.003);  // as the meshed coil's
    }
  }
}

// Young's inequality, which holds only if both formulations see the same current.
TEST(PathCoil, TheScalarInductanceIsTheLargerOnTheCoarsestMesh) {
  for (const std::string order : {"solver.order=1", "solver.order=2"}) {
    const auto in = [&](const std::string& formulation) {
      return inductance(written(
          air_box(),
          all_air +
              winding("a", "ring = { radius = 15, axis = [1, 2, 3] }\ndiameter = 2\nturns = 1"),
          {order, "solver.formulation=" + formulation}));
    };
    EXPECT_GT(in("scalar"), in("vector"));
  }
}

// The coil fills its region of the mesh, and so is the meshed one.
TEST(PathCoil, DrivesTheEddyCurrentsThatTheMeshedCoilDoes) {
  const auto after_a_step = [](const std::string& keys) {
    const Rig rig = written(data_mesh("slab/slab.geo"), R"([materials.iron]
      mu_r = 100
      conductivity = 5e6
      ends = "joined"
      [regions]
      Slab = "iron"
      Coil = "air"
      [boundary]
      normal_flux = ["Open"]
      )" + winding("a", keys + "\nturns = 100"),
                            {"solver.order=2"});
    const fe::FiniteElementModel model(std::make_shared<const fe::Machine>(rig.mesh, rig.spec));
    const auto session = model.open_session();
    session->evaluate(0, {0, 0, {0}});
    session->commit(0);
    return session->evaluate(1, {1e-3, 0, {1}}).flux[0];
  };
  const double meshed = after_a_step("regions = [\"Coil\"]\nat = [6.1, 0.2, 0.2]\nalong = \"y\"");
  EXPECT_LT(meshed, 0.5 * mu0 * 100 * 100 * 100 * 0.005);  // of the static flux
  EXPECT_NEAR(
      after_a_step(
          "path = [[6, 0, 0.25], [6, 0.5, 0.25]]\nsection = [2, 0.5]\nheight_along = \"z\"") /
          meshed,
      1, 0.01);
}

// Maxwell's formula for two circles on one axis. Beyond the mirror each has an image.
TEST(PathCoil, ThinRingsHaveMaxwellsMutualInductance) {
  const auto mutual = [](double a, double b, double apart) {
    const double k = std::sqrt(4 * a * b / ((a + b) * (a + b) + apart * apart));
    return mu0 * std::sqrt(a * b) *
           ((2 / k - k) * std::comp_ellint_1(k) - 2 / k * std::comp_ellint_2(k));
  };
  const Rig rig = written(
      open_air(4),
      all_air + eighth + winding("a", "ring = { radius = 20 }\ndiameter = 0.5\nturns = 1") +
          winding("b", "ring = { radius = 10, centre = [0, 0, 8] }\ndiameter = 0.5\nturns = 1"),
      {"solver.order=2"});
  EXPECT_NEAR(solve(rig.build(), 0, {1, 0}).flux[1] / (2 * mutual(0.02, 0.01, 0.008)), 1, 0.01);
}

TEST(PathCoil, RoundedCornersAndArcsHaveTheirLengths) {
  const std::string rectangle =
      "path = [[0, 0, 0], [40, 0, 0], [40, 20, 0], [0, 20, 0], [0, 0, 0]]\nsection = [4, 2]\n";
  EXPECT_NEAR(bundle_of(rectangle).length(), 0.12, 1e-12);
  EXPECT_NEAR(bundle_of(rectangle + "bend_radius = 5").length(), 0.08 + 2 * pi * 0.005, 1e-5);
  EXPECT_NEAR(bundle_of(rectangle + "bend_radius = 10").length(), 0.04 + 2 * pi * 0.01, 1e-5);
  for (const fe::Bundle::Joint& joint : bundle_of(rectangle).joints)
    EXPECT_NEAR(std::abs(joint.height.z()), 0.002, 1e-12);
  EXPECT_NEAR(
      bundle_of("path = [[50, 0, 0], [50, 90, 30]]\npath_frame = \"cylindrical\"\ndiameter = 1")
          .length(),
      std::hypot(0.025 * pi, 0.03), 1e-5);
}

TEST(PathCoil, TheSectionStandsRadiallyInEverySlotWhateverTheEndTurnsDo) {
  for (const std::string ends :
       {"[50, 0, 20], [50, 60, 20]", "[50, 0, 20], [62, 25, 35], [56, 60, 20]",
        "[50, 0, 20], [70, 0, 20], [70, 60, 20], [56, 60, 20]"}) {
    const fe::Bundle bundle = bundle_of("path = [[50, 0, -20], " + ends +
                                        ", [56, 60, 15], [56, 60, -20], [50, 0, -20]]\npath_frame "
                                        "= \"cylindrical\"\nsection = [3, 8]");
    int in_slots = 0;
    for (const fe::Bundle::Joint& joint : bundle.joints) {
      if (std::abs(joint.centre.z()) > 0.012) continue;
      ++in_slots;
      const Vec3 radial = Vec3(joint.centre.x(), joint.centre.y(), 0).normalized();
      EXPECT_NEAR(std::abs(joint.height.dot(radial)), 0.008, 1e-9) << ends;
    }
    EXPECT_GE(in_slots, 5);
  }
}

// In a uniform field a loop links B times its vector area, which the edge functions hold exactly.
TEST(PathCoil, AnyLoopLosesNoCurrentAndLinksItsArea) {
  const fe::Domain domain(air_box(), {});
  const fe::Mesh& mesh = domain.mesh;
  const fe::Rotor rotor = fe::find_rotor(domain, {}, false);
  std::mt19937 random(5);
  for (int trial = 0; trial < 25; ++trial) {
    // Whole numbers put many points on the faces and edges of the mesh.
    const auto draw = [&] { return 0.006 * (static_cast<int>(random() % 7) - 3); };
    fe::CoilPath path{.width = 2e-5, .height = 1e-5};
    for (int k = 0; k < 3 + trial % 5; ++k) path.points.push_back({draw(), draw(), draw()});
    path.points.push_back(path.points.front());
    Vec3 area = Vec3::Zero();
    for (std::size_t k = 1; k < path.points.size(); ++k)
      area += path.points[k - 1].cross(path.points[k]) / 2;
    fe::Coil coil;
    try {
      coil = fe::lay_coil(domain, rotor, {.turns = 3, .path = path});
    } catch (const InputError& error) {
      EXPECT_THAT(error.what(), HasSubstr("doubles back"));
      continue;
    }
    std::vector<double> through(domain.topology.faces.size());
    std::vector<double> gathered(mesh.nodes.size());
    Vec3 linked = Vec3::Zero();
    for (std::size_t cell = 0; cell < coil.current.tets.size(); ++cell) {
      const int tet = coil.current.tets[cell];
      for (const int face : domain.topology.tet_faces[tet]) {
        through[face] +=
            (domain.topology.face_tets[face][0] == tet ? 1 : -1) *
            coil.current.values[cell].dot(fe::area_vector(mesh, domain.topology, face));
      }
      for (int edge = 0; edge < 6; ++edge) {
        const auto [from, to] = domain.topology.edges[domain.topology.tet_edges[tet][edge]];
        const double load = coil.moments[cell].row(edge).sum();
        gathered[from] -= load;
        gathered[to] += load;
        linked += load * mesh.nodes[from].cross(mesh.nodes[to]) / 2;
      }
    }
    ASSERT_LT(largest(through), 1e-11) << trial;
    ASSERT_LT(largest(gathered), 1e-11) << trial;
    ASSERT_LT((linked - 3 * area).norm(), 1e-8) << trial;
  }
}

/// Sixty degrees of a cylinder of air.
fe::Mesh wedge(bool mirrored) {
  return script_mesh(fmt::format(R"(Include "{}";
    Cylinder(1) = {{0, 0, -20, 0, 0, 40, 40, Pi / 3}};
    SectorSpan = 60; SectorMirrored = {:d};
    Call PairSectorSides;
    Physical Volume("Air") = {{1}};
    Mesh.MeshSizeMax = 11;)",
                                 source_file("examples/common/sector.geo").string(), mirrored));
}

TEST(PathCoil, APathThatLeavesItsSectorIsFoldedBackWithItsSign) {
  // It lies more below z = 0 than above, and reaches over three sectors.
  const auto lap = [](double from, double flip, const std::string& copies) {
    return fmt::format(
        "path = [[20, {0}, {2}], [20, {0}, {3}], [25, {1}, {3}], [25, {1}, {2}], [20, {0}, {2}]]\n"
        "path_frame = \"cylindrical\"\nsection = [4, 6]\nturns = 10\n{4}",
        from, from + 85, -12 * flip, 5 * flip, copies);
  };
  for (const auto& [kind, all] :
       {std::pair<std::string, std::string>{"periodic", lap(-10, 1, "copies = 6")},
        {"antiperiodic", lap(-10, 1, "copies = 6\nalternating = true")},
        {"mirrored", lap(-10, 1, "copies = 3\n[[winding.coil]]\n") + lap(50, -1, "copies = 3")}}) {
    for (const std::string setting : {"solver.order=2", "solver.formulation=scalar"}) {
      SCOPED_TRACE(fmt::format("{} {}", kind, setting));
      const std::string sector =
          fmt::format("{}[symmetry]\nsectors = 6\nkind = \"{}\"\n", all_air, kind);
      const Rig part =
          written(wedge(kind == "mirrored"), sector + winding("a", lap(-10, 1, "")), {setting});
      const Rig whole = written(replicate(part.mesh, part.spec.symmetry, 6),
                                all_air + winding("a", all), {setting});
      const double expected = inductance(whole);
      // The wires are not quite the same in number.
      EXPECT_NEAR(inductance(part) / expected, 1, 3e-3);
      EXPECT_EQ(part.build().windings[0].coils[0].count, 6);
      if (kind == "mirrored") continue;
      // Copies that the symmetry makes anyway count once.
      EXPECT_NEAR(inductance(written(part.mesh, sector + winding("a", all), {setting})) / expected,
                  1, 3e-3);
    }
  }
}

TEST(PathCoil, OnePitchOfAWaveIsClosedByItsImagesOrItsCopies) {
  const std::string keys =
      "\npath_frame = \"cylindrical\"\nsection = [4, 6]\nbend_radius = 4\nturns = 7\n";
  const Rig part = written(
      wedge(true), all_air + "[symmetry]\nsectors = 6\nkind = \"mirrored\"\n" +
                       winding("a", "path = [[25, 20, -10], [25, 20, 10], [25, 80, 10]]" + keys));
  const Rig whole = written(
      replicate(part.mesh, part.spec.symmetry, 6),
      all_air +
          winding(
              "a",
              "path = [[25, 20, -10], [25, 20, 10], [25, 80, 10], [25, 80, -10], [25, 140, -10]]" +
                  keys + "copies = 3"));
  EXPECT_NEAR(inductance(part) / inductance(whole), 1, 3e-3);
  for (const Rig* rig : {&part, &whole}) {
    const double length = 6 * 0.02 + 2 * pi * 0.025 - 12 * (2 - pi / 2) * 0.004;
    EXPECT_NEAR(rig->build().windings[0].coils[0].wire_length / (7 * length), 1, 1e-3);
  }
}

const std::string salient = R"([materials.iron]
mu_r = 500
[regions]
Rotor = "iron"
Stator = "iron"
RotorAir = "air"
StatorAir = "air"
Bar = "air"
[rotor]
regions = ["Rotor", "RotorAir"]
[symmetry]
sectors = 4
kind = "antiperiodic"
)";
const std::string meshed_bar = "regions = [\"Bar\"]\nturns = 100\nat = [18, 15, 4]\nalong = \"z\"";
const std::string path_bar = R"(path = [[23.4, 40, 0], [23.4, 40, 8]]
path_frame = "cylindrical"
section = [7.2, 4.4]
turns = 100)";

TEST(PathCoil, ABarInASlotWorksBesideTheMeshedOneWithEverySolver) {
  const fe::Mesh mesh = data_mesh("salient_quarter.geo");
  for (const std::string setting : {"solver.order=1", "solver.order=2", "solver.formulation=scalar",
                                    "solver.linear=multigrid"}) {
    SCOPED_TRACE(setting);
    const fe::Machine machine =
        written(mesh, salient + winding("meshed", meshed_bar) + winding("path", path_bar),
                {setting})
            .build();
    const Linearization meshed = solve(machine, 18, {5, 0});
    const Linearization path = solve(machine, 18, {0, 5});
    EXPECT_NEAR(path.flux[0] / meshed.flux[0], 1, 0.01);
    EXPECT_NEAR(path.torque / meshed.torque, 1, 0.01);
    EXPECT_NEAR(path.flux_per_radian[1] / meshed.flux_per_radian[0], 1, 0.01);
  }
}

TEST(PathCoil, ItsPictureCarriesItsAmpereTurnsAndTheRotorTakesItAlong) {
  const auto bar = [](double radius, double degrees) {
    return fmt::format(
        "path = [[{0}, {1}, 0], [{0}, {1}, 8]]\npath_frame = \"cylindrical\"\n"
        "diameter = 2\nturns = 10",
        radius, degrees);
  };
  const fe::Machine machine =
      written(data_mesh("salient_quarter.geo"),
              salient + winding("stator", path_bar) + winding("early", bar(14, 5)) +
                  winding("late", bar(14, 83)),
              {"materials.iron.mu_r=1", "solver.order=2"})
          .build();
  // In air, only the angle between two bars counts.
  EXPECT_NEAR(solve(machine, 30, {0, 1, 0}).flux[0] / solve(machine, -48, {0, 0, 1}).flux[0], 1,
              0.02);
  const FieldPicture picture = fe::picture_of(machine, 30, std::vector<double>{0, 2, 0});
  double moment = 0;
  for (int tet = 0; tet < std::ssize(machine.domain.mesh.tets); ++tet)
    moment += picture.cell_array("J").values[3 * tet + 2] *
              fe::tet_geometry(machine.domain.mesh, tet).volume;
  EXPECT_NEAR(moment, 2 * 10 * 0.008, 1e-9);
}

// Both loops pass through elements that touch the sliding surface, and through the sector's sides.
TEST(PathCoil, OnAFreeInterfaceTurningTheRotorIsTurningItsPath) {
  const auto loop = [](double radius, double from) {
    return fmt::format(
        "path = [[{0}, {1}, 2], [{0}, {1}, 6], [{0}, {2}, 6], [{0}, {2}, 2], [{0}, {1}, 2]]\n"
        "path_frame = \"cylindrical\"\ndiameter = 1\nturns = 10",
        radius, from, from + 70);
  };
  const fe::Mesh mesh =
      ring_mesh({.radii = steps(14, 26, 6),
                 .heights = steps(0, 8, 3),
                 .cells = 12,
                 .sectors = 4,
                 .region = [](double r, double /*z*/) { return r < 20 ? "Inside" : "Air"; }});
  const std::string tables = all_air + R"(Inside = "air"
    [rotor]
    regions = ["Inside"]
    interface = "free"
    [symmetry]
    sectors = 4
    kind = "antiperiodic"
    )";
  for (const std::string formulation : {"solver.formulation=vector", "solver.formulation=scalar"}) {
    SCOPED_TRACE(formulation);
    const std::vector<std::string> settings = {formulation, "solver.order=2"};
    const fe::Machine machine =
        written(mesh,
                tables + winding("stator", loop(21.5, 50)) + winding("early", loop(18, 20)) +
                    winding("late", loop(18, 37.3)),
                settings)
            .build();
    const Linearization turned = solve(machine, 17.3, {1, 1, 0});
    const Linearization drawn = solve(machine, 0, {1, 0, 1});
    EXPECT_NEAR(turned.tangent_inductance(0, 1) / drawn.tangent_inductance(0, 2), 1, 0.02);
    EXPECT_GT(turned.torque, 0);  // towards the stator's loop
    const double slope =
        (solve(machine, 17.31, {1, 1, 0}).flux[0] - solve(machine, 17.29, {1, 1, 0}).flux[0]) /
        (0.02 * degree);
    EXPECT_NEAR(turned.flux_per_radian[0] / slope, 1, 1e-3);
    EXPECT_THAT(written(mesh, tables + winding("a", loop(20, 50)), settings).refused(),
                HasSubstr("crosses the sliding surface"));
  }
}

TEST(PathCoil, MayNotCrossSidesWhoseMeshesDiffer) {
  const fe::Mesh mesh = script_mesh(R"(Cylinder(1) = {0, 0, -9, 0, 0, 18, 30, Pi / 2};
    Physical Volume("Air") = {1}; MeshSize{:} = 12; MeshSize{ Point In BoundingBox{29, -1, -10, 31, 1, 10} } = 5;)");
  EXPECT_THAT(written(mesh, all_air + "[symmetry]\nsectors = 4\nkind = \"periodic\"\n" +
                                winding("a", brooks_ring))
                  .refused(),
              AllOf(HasSubstr("m.toml:12: this coil crosses the sector's sides at ("),
                    HasSubstr("do not match")));
}

// Air feels no force from the wires beside it. The difference leaves out each ring's own field,
// which these elements are too large for.
TEST(PathCoil, AForceProbeLeavesOutTheWiresBesideItsBody) {
  const fe::Mesh mesh = script_mesh(R"(Box(1) = {0, 0, -30, 40, 40, 60};
    Box(3) = {0, 0, -30, 25, 25, 29}; BooleanFragments{ Volume{:}; Delete; }{}
    air() = Volume{:}; air() -= 3; Physical Volume("Body") = {3}; Physical Volume("Air") = {air()};
    MeshSize{:} = 7;)");
  const auto force = [&](double first_z) {
    const auto ring = [](double radius, double z) {
      return fmt::format(
          "ring = {{ radius = {}, centre = [0, 0, {}] }}\nsection = [8, 3]\nturns = 100", radius,
          z);
    };
    const fe::Machine machine =
        written(mesh,
                all_air + "Body = \"air\"\n" +
                    replaced(eighth, R"(, { axis = "z", flux = "normal" })", "") +
                    winding("a", ring(15, first_z)) + winding("b", ring(15, first_z + 14)),
                {"solver.order=2"})
            .build();
    const auto with = [&](double current) {
      return fe::ForceProbe(machine, {{"Body"}})
          .on_all_copies(fe::Snapshot(machine, 0, {current, 1}), Vec3::Zero())
          .force.z();
    };
    return (with(1) - with(-1)) / 2;
  };
  const double on_the_ring = force(-7);
  const double beside_it = force(0.6);
  fmt::print("on a ring {:.3g} N, and on the air beside it {:.3g} N\n", on_the_ring, beside_it);
  EXPECT_GT(on_the_ring, 0);
  EXPECT_LT(std::abs(beside_it), 0.1 * on_the_ring);
}

TEST(PathCoil, ParallelPathsShareTheCurrent) {
  const std::string tables = salient + winding("a", path_bar);
  const fe::Mesh mesh = data_mesh("salient_quarter.geo");
  for (const std::string setting : {"solver.order=1", "solver.formulation=scalar"}) {
    EXPECT_NEAR(inductance(written(mesh, tables, {setting, "winding.0.parallel_paths=2"})) /
                    inductance(written(mesh, tables, {setting})),
                0.25, 1e-5);
  }
  EXPECT_THAT(written(mesh, tables, {"winding.0.parallel_paths=3"}).refused(),
              HasSubstr("has 4 coils with their images"));
}

TEST(PathCoil, EachFaultIsNamedWithItsPlace) {
  const auto in_box = [](const std::string& keys) {
    return written(air_box(), all_air + winding("a", keys + "\nturns = 1\ndiameter = 1")).refused();
  };
  EXPECT_THAT(in_box("path = [[0, 0, 0], [10, 0, 0], [10, 10, 0]]"),
              HasSubstr("m.toml:9: this path is not closed: it starts at (0, 0, 0) mm and ends at "
                        "(10, 10, 0) mm"));
  EXPECT_THAT(in_box("path = [[0, 0, 0], [50, 0, 0], [0, 20, 0], [0, 0, 0]]\nbend_radius = 0"),
              HasSubstr("m.toml:9: this coil leaves the mesh at (30, "));
  EXPECT_THAT(in_box("ring = { radius = 5, centre = [0, 0, 90] }"),
              HasSubstr("leaves the mesh at"));
  EXPECT_THAT(in_box("path = [[0, 0, 0], [9, 0, 0], [0, 0, 0]]"), HasSubstr("doubles back at"));
  EXPECT_THAT(in_box("path = [[1, 2, 3], [1, 2, 3]]"), HasSubstr("has no length"));
  EXPECT_THAT(
      in_box("path = [[0, 0, 0], [9, 0, 0], [9, 6, 0], [0, 6, 0], [0, 0, 0]]\nbend_radius = 4"),
      HasSubstr("overlap; give a bend_radius of at most 3"));

  const auto in_machine = [](const std::string& keys) {
    return written(data_mesh("salient_quarter.geo"), salient + winding("a", keys)).refused();
  };
  EXPECT_THAT(in_machine("ring = { radius = 3, centre = [20, 3, 4] }\ndiameter = 1\nturns = 1"),
              HasSubstr("m.toml:20: this coil crosses the sliding surface at ("));
  EXPECT_THAT(in_machine("ring = { radius = 25, centre = [0, 0, 4] }\ndiameter = 1\nturns = 1"),
              HasSubstr("lies on a copy or an image of itself that has the opposite current"));
  EXPECT_THAT(in_machine(path_bar + "\n[[winding.coil]]\n" +
                         replaced(replaced(path_bar, "40, 0", "130, 8"), "40, 8", "130, 0")),
              HasSubstr("m.toml:25: this coil is a copy or an image of the one on line 20"));

  EXPECT_THAT(in_machine(path_bar + "\ncopies = 2"),
              HasSubstr("the 2 copies of this coil do not repeat in each of the 4 sectors"));
  EXPECT_THAT(in_machine(path_bar + "\ncopies = 4"),
              HasSubstr("into a copy or an image of itself with the opposite current"));

  const fe::Mesh slice =
      script_mesh(R"(Box(1) = {-9, -9, 0, 18, 18, 5}; Physical Volume("Air") = {1};
    Physical Surface("Rim") = {1:4}; MeshSize{:} = 6;)");
  const std::string open_rim = all_air + "[boundary]\nnormal_flux = [\"Rim\"]\n";
  const std::string bar = "path = [[4, 0, 0], [4, 0, 5]]\ndiameter = 2\nturns = 1\n";
  EXPECT_THAT(written(slice, open_rim + winding("a", bar)).refused(), HasSubstr("no way back"));
  EXPECT_GT(
      inductance(written(slice, open_rim + winding("a", bar + "copies = 2\nalternating = true"))),
      0);
}

TEST(PathCoil, WireInIronIsWarnedOf) {
  const auto warnings_for = [](const std::string& keys) {
    const fe::Machine machine =
        written(data_mesh("salient_quarter.geo"), salient + winding("a", keys)).build();
    Warnings warnings;
    fe::warn_of_wire_in_solids(machine.domain.mesh, machine.materials,
                               machine.spec.windings[0].coils, machine.windings[0].coils,
                               warnings.sink());
    return warnings.text;
  };
  EXPECT_EQ(warnings_for(path_bar), "");
  EXPECT_THAT(warnings_for(replaced(path_bar, "7.2, 4.4", "14, 2")),
              AllOf(HasSubstr("m.toml:20: 4"), HasSubstr("in parts such as \"Stator\"")));
}

}  // namespace
}  // namespace fluxlink::test
