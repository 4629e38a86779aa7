#include "fe/mesh/cell_splitter.hpp"

#include <random>

#include "fe/mesh/mesh_builder.hpp"
#include "fe/rigs.hpp"
#include "support/process.hpp"

namespace fluxlink::test {
namespace {

using fe::Vec3;

double whole_volume(const fe::Mesh& mesh) {
  double volume = 0;
  for (int tet = 0; tet < std::ssize(mesh.tets); ++tet)
    volume += fe::tet_geometry(mesh, tet).volume;
  return volume;
}

/// A face that only one of two neighbours has would add to it.
double outer_area(const fe::Mesh& mesh) {
  const fe::Topology topology(mesh);
  double area = 0;
  for (int face = 0; face < std::ssize(topology.faces); ++face)
    area += topology.on_boundary(face) ? fe::area_vector(mesh, topology, face).norm() : 0;
  return area;
}

/// Hexahedra between the points of a grid, whose nodes are numbered at random. Those with a first
/// index of 0 are group 1, and the others group 2.
fe::Mesh grid(std::array<int, 3> cells, const std::function<Vec3(int, int, int)>& point,
              std::mt19937& random) {
  std::vector<std::array<int, 3>> order;
  for (int i = 0; i <= cells[0]; ++i) {
    for (int j = 0; j <= cells[1]; ++j) {
      for (int k = 0; k <= cells[2]; ++k) order.push_back({i, j, k});
    }
  }
  std::shuffle(order.begin(), order.end(), random);
  fe::MeshBuilder builder("grid.msh", {});
  std::map<std::array<int, 3>, int> node;
  for (const auto [i, j, k] : order) node[{i, j, k}] = builder.add_node(point(i, j, k));
  for (const auto [i, j, k] : order) {
    if (i == cells[0] || j == cells[1] || k == cells[2]) continue;
    fe::Cell cell;
    for (const int level : {k, k + 1}) {
      cell.insert(cell.end(), {node[{i, j, level}], node[{i + 1, j, level}],
                               node[{i + 1, j + 1, level}], node[{i, j + 1, level}]});
    }
    builder.add_cell(cell, std::vector{i == 0 ? 1 : 2});
  }
  return std::move(builder).finish();
}

TEST(CellSplitter, EveryKindOfCellInEveryFormatFillsItsVolumeAndFitsItsNeighbours) {
  const Scratch folder;
  // Three unit cubes in a row: hexahedra, then pyramids and tetrahedra, then prisms.
  const std::string geo = folder.write("row.geo", R"(SetFactory("OpenCASCADE");
    Box(1) = {0, 0, 0, 1, 1, 1};
    Box(2) = {1, 0, 0, 1, 1, 1};
    Coherence;
    first() = Surface In BoundingBox{-0.1, -0.1, -0.1, 1.1, 1.1, 1.1};
    Transfinite Curve{:} = 3;
    Transfinite Surface{first()};
    Recombine Surface{first()};
    Transfinite Volume{1};
    end() = Surface In BoundingBox{1.9, -1, -1, 2.1, 2, 2};
    layers() = Extrude {1, 0, 0} { Surface{end()}; Layers{2}; Recombine; };
    MeshSize{:} = 0.5;
    Physical Volume("Hexahedra") = {1};
    Physical Volume("All") = {1, 2, layers(1)};
    Physical Surface("Bottom") = Surface In BoundingBox{-1, -1, -0.1, 4, 2, 0.1};
    )");
  const std::vector<std::vector<std::string>> formats = {{"msh22"},
                                                         {"msh22", "-bin", "-order", "2"},
                                                         {"msh41", "-order", "3"},
                                                         {"msh41", "-bin", "-order", "4"}};
  for (const std::vector<std::string>& format : formats) {
    std::vector<std::string> command = {"gmsh", "-3", geo, "-o", folder.file("m.msh"), "-format"};
    command.insert(command.end(), format.begin(), format.end());
    // Gmsh 4.13 writes prisms above order 2, but reports an error of its own about them.
    const Outcome meshed = run(command);
    ASSERT_TRUE(meshed.status == 0 || meshed.err.find("FaceClosureFull") != std::string::npos)
        << meshed.err;
    ASSERT_THAT(meshed.out, HasSubstr("Done writing"));
    Warnings warnings;
    const fe::Domain domain(fe::load_mesh({folder.file("m.msh")}, warnings.sink()), {});
    const fe::Mesh& mesh = domain.mesh;
    EXPECT_EQ(warnings.text.empty(), format.size() == 1);
    EXPECT_NEAR(whole_volume(mesh), 3, 1e-12);
    EXPECT_NEAR(outer_area(mesh), 14, 1e-12);
    EXPECT_EQ(mesh.volume_group({"Hexahedra"}).elements.size(), 8 * 6);
    double bottom = 0;
    for (const int triangle : mesh.surface_group({"Bottom"}).elements) {
      const int face = domain.topology.find_face(mesh.triangles[triangle]);
      ASSERT_GE(face, 0);
      bottom += fe::area_vector(mesh, domain.topology, face).norm();
    }
    EXPECT_NEAR(bottom, 3, 1e-12);
  }
}

TEST(CellSplitter, DistortedCellsFitHoweverTheyLieAndAreNumbered) {
  std::mt19937 random(17);
  std::uniform_real_distribution<double> draw(-1, 1);
  const auto any = [&] { return Vec3{draw(random), draw(random), draw(random)}; };
  for (int trial = 0; trial < 60; ++trial) {
    // Regular grids about the origin have the most ties.
    const double distortion = trial % 2 == 0 ? 0 : 0.2;
    const Eigen::AngleAxisd turn(trial < 20 ? trial * pi / 8 : draw(random),
                                 trial < 20 ? Vec3::Unit(trial % 3) : any().normalized());
    const auto point = [&](int i, int j, int k) -> Vec3 {
      const bool inner = i % 3 != 0 && j % 3 != 0 && k % 3 != 0;
      return turn * (Vec3(i - 1.5, j - 1.5, k - 1.5) + (inner ? distortion : 0) * any());
    };
    const fe::Mesh mesh = grid({3, 3, 3}, point, random);
    ASSERT_NEAR(whole_volume(mesh), 27, 1e-10) << trial;
    ASSERT_NEAR(outer_area(mesh), 54, 1e-10) << trial;
  }
}

TEST(CellSplitter, SectorSidesAndStripsStillMatch) {
  std::mt19937 random(3);
  for (const auto& [layers, kind] : {std::pair{1, fe::SymmetryKind::periodic},
                                     {2, fe::SymmetryKind::antiperiodic},
                                     {2, fe::SymmetryKind::mirrored},
                                     {3, fe::SymmetryKind::mirrored}}) {
    const auto point = [middle = layers / 2.0](int i, int j, int k) -> Vec3 {
      return fe::rotation_about_z((100 + 10 * j) * degree) * Vec3(5 + i, 0, k - middle);
    };
    const fe::Domain domain(grid({2, 6, layers}, point, random), {6, kind});
    double matched = 0;
    for (const fe::FaceImage& pair : domain.side_pairs())
      matched += fe::area_vector(domain.mesh, domain.topology, pair.from).norm();
    EXPECT_NEAR(matched, 2 * layers, 1e-12);
    if (layers == 3) continue;  // its middle strips are not their own mirror images
    MachineInfo info;
    fe::find_rotor(domain, {{"1"}}, false).sliding->describe(info);
    EXPECT_NEAR(info.strip_angle, 10 * degree, 1e-12);
  }
}

const std::vector<Vec3> cube = {{1, 0, 0}, {2, 0, 0}, {2, 1, 0}, {1, 1, 0},
                                {1, 0, 1}, {2, 0, 1}, {2, 1, 1}, {1, 1, 1}};

fe::Mesh cube_as(const fe::Cell& cell, const std::vector<std::array<int, 4>>& tets = {}) {
  fe::MeshBuilder builder("cube.msh", {});
  for (const Vec3& corner : cube) builder.add_node(corner);
  builder.add_node({1.5, 0.5, 2});
  builder.add_cell(cell, std::vector{1});
  for (const std::array<int, 4>& tet : tets) builder.add_tet(tet, std::vector{1});
  return std::move(builder).finish();
}

TEST(CellSplitter, AQuadrangleTakesTheDiagonalOfTheTetrahedraOnIt) {
  for (const auto& tets :
       {std::vector<std::array<int, 4>>{{4, 5, 6, 8}, {4, 6, 7, 8}}, {{4, 5, 7, 8}, {5, 6, 7, 8}}})
    EXPECT_NEAR(outer_area(cube_as({0, 1, 2, 3, 4, 5, 6, 7}, tets)), 5 + std::sqrt(5), 1e-12);
}

TEST(CellSplitter, ACollapsedHexahedronIsAWedgeAndATwistedOneIsRefused) {
  EXPECT_NEAR(whole_volume(cube_as({0, 1, 2, 2, 4, 5, 6, 6})), 0.5, 1e-12);
  EXPECT_THAT(
      refusal([] {
        cube_as({0, 1, 3, 2, 4, 5, 7, 6});
      }),
      HasSubstr("cube.msh: the hexahedron with a corner at (1, 0, 0) m is flat or twisted"));
}

}  // namespace
}  // namespace fluxlink::test
