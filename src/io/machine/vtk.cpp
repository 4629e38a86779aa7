#include "io/machine/vtk.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/files.hpp"
#include "core/text.hpp"

namespace fluxlink::io {
namespace {

using fe::Vec3;

constexpr int vtk_tetrahedron = 10;

struct Grid {
  std::vector<Vec3> points;
  std::vector<std::array<int, 4>> cells;
  std::vector<int> regions;
  std::vector<std::pair<std::string, std::vector<Vec3>>> vectors;
};

/// Nodes of the sliding surface come twice, once for each side.
void place_cells(const fe::Snapshot& snapshot, Grid& grid) {
  const fe::Machine& machine = snapshot.machine();
  const fe::Mesh& mesh = machine.domain.mesh;
  std::vector<std::array<int, 2>> numbers(mesh.nodes.size(), {-1, -1});
  for (int tet = 0; tet < std::ssize(mesh.tets); ++tet) {
    std::array<int, 4> cell{};
    for (int k = 0; k < 4; ++k) {
      const int node = mesh.tets[tet][k];
      int& number = numbers[node][machine.rotor.holds[tet] ? 1 : 0];
      if (number < 0) {
        number = static_cast<int>(grid.points.size());
        grid.points.emplace_back(snapshot.placement(tet) * mesh.nodes[node]);
      }
      cell[k] = number;
    }
    const auto edge = [&](int k) -> Vec3 { return grid.points[cell[k]] - grid.points[cell[0]]; };
    if (edge(1).cross(edge(2)).dot(edge(3)) < 0) std::swap(cell[2], cell[3]);
    grid.cells.push_back(cell);
  }
}

/// Where groups overlap, the smallest names the cell.
std::vector<int> region_numbers(const fe::Mesh& mesh) {
  std::vector<int> numbers(mesh.tets.size());
  std::vector<std::size_t> sizes(mesh.tets.size(), mesh.tets.size() + 1);
  for (const fe::Group& group : mesh.volumes) {
    for (const int tet : group.elements) {
      if (group.elements.size() >= sizes[tet]) continue;
      sizes[tet] = group.elements.size();
      numbers[tet] = group.number;
    }
  }
  return numbers;
}

std::vector<Vec3> flux_density(const fe::Snapshot& snapshot) {
  std::vector<Vec3> means(snapshot.machine().domain.mesh.tets.size());
  for (int tet = 0; tet < std::ssize(means); ++tet) {
    means[tet] = snapshot.placement(tet) * snapshot.flux_density(tet, {0.25, 0.25, 0.25, 0.25});
  }
  return means;
}

std::vector<Vec3> current_density(const fe::Snapshot& snapshot) {
  const fe::Machine& machine = snapshot.machine();
  std::vector<Vec3> density(machine.domain.mesh.tets.size(), Vec3::Zero());
  for (std::size_t winding = 0; winding < machine.windings.size(); ++winding) {
    for (const fe::Coil& coil : machine.windings[winding].coils) {
      for (std::size_t k = 0; k < coil.current.tets.size(); ++k) {
        const int tet = coil.current.tets[k];
        density[tet] +=
            snapshot.currents()[winding] * snapshot.placement(tet) * coil.current.values[k];
      }
    }
  }
  return density;
}

std::string lines(const std::vector<Vec3>& vectors) {
  std::string text;
  for (const Vec3& v : vectors) text += fmt::format("{:.9g} {:.9g} {:.9g}\n", v.x(), v.y(), v.z());
  return text;
}

std::string lines(const std::vector<int>& numbers) {
  std::string text;
  for (const int number : numbers) text += fmt::format("{}\n", number);
  return text;
}

std::string lines(const std::vector<std::array<int, 4>>& cells, std::string_view prefix) {
  std::string text;
  for (const auto& [a, b, c, d] : cells) text += fmt::format("{}{} {} {} {}\n", prefix, a, b, c, d);
  return text;
}

std::string legacy_format(const Grid& grid) {
  const std::size_t cells = grid.cells.size();
  std::string text = fmt::format(
      "# vtk DataFile Version 3.0\nfluxlink field\nASCII\nDATASET UNSTRUCTURED_GRID\n"
      "POINTS {0} double\n{1}CELLS {2} {3}\n{4}CELL_TYPES {2}\n{5}"
      "CELL_DATA {2}\nSCALARS region int 1\nLOOKUP_TABLE default\n{6}",
      grid.points.size(), lines(grid.points), cells, 5 * cells, lines(grid.cells, "4 "),
      lines(std::vector<int>(cells, vtk_tetrahedron)), lines(grid.regions));
  for (const auto& [name, values] : grid.vectors) {
    text += fmt::format("VECTORS {} double\n{}", name, lines(values));
  }
  return text;
}

std::string xml_format(const Grid& grid) {
  const auto array = [](std::string_view type, std::string_view name, int components,
                        const std::string& content) {
    return fmt::format(
        "<DataArray type=\"{}\" Name=\"{}\" NumberOfComponents=\"{}\" format=\"ascii\">\n{}"
        "</DataArray>\n",
        type, name, components, content);
  };
  std::vector<int> offsets(grid.cells.size());
  std::ranges::generate(offsets, [end = 0]() mutable { return end += 4; });
  std::string data = array("Int32", "region", 1, lines(grid.regions));
  for (const auto& [name, values] : grid.vectors) data += array("Float64", name, 3, lines(values));
  return fmt::format(
      "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"0.1\">\n"
      "<UnstructuredGrid>\n<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n"
      "<Points>\n{}</Points>\n<Cells>\n{}{}{}</Cells>\n<CellData Vectors=\"B\">\n{}</CellData>\n"
      "</Piece>\n</UnstructuredGrid>\n</VTKFile>\n",
      grid.points.size(), grid.cells.size(), array("Float64", "points", 3, lines(grid.points)),
      array("Int32", "connectivity", 1, lines(grid.cells, "")),
      array("Int32", "offsets", 1, lines(offsets)),
      array("UInt8", "types", 1, lines(std::vector<int>(offsets.size(), vtk_tetrahedron))), data);
}

}  // namespace

void write_vtk(const std::filesystem::path& file, const fe::Snapshot& snapshot) {
  Grid grid{.regions = region_numbers(snapshot.machine().domain.mesh),
            .vectors = {{"B", flux_density(snapshot)}, {"J", current_density(snapshot)}}};
  place_cells(snapshot, grid);
  write_file(file,
             lower(file.extension().string()) == ".vtk" ? legacy_format(grid) : xml_format(grid));
}

}  // namespace fluxlink::io
