#include "fe/mesh/mesh_builder.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "fe/mesh/cell_splitter.hpp"

namespace fluxlink::fe {
namespace {

using GroupNames = std::map<std::pair<int, int>, std::string>;

/// Sorted by their nodes, neighbouring elements also lie near each other in memory.
template <std::size_t N>
std::vector<Group> merge_elements(std::vector<std::pair<std::array<int, N>, int>>& listed,
                                  const std::vector<int>& node_numbers, const GroupNames& names,
                                  std::vector<std::array<int, N>>& elements) {
  for (auto& [nodes, group] : listed) {
    for (int& node : nodes) node = node_numbers[node];
    std::ranges::sort(nodes);
  }
  std::ranges::sort(listed);
  listed.erase(std::unique(listed.begin(), listed.end()), listed.end());
  std::map<int, std::vector<int>> members;
  for (const auto& [nodes, group] : listed) {
    if (nodes[0] < 0) continue;
    if (elements.empty() || elements.back() != nodes) elements.push_back(nodes);
    if (group != 0) members[group].push_back(static_cast<int>(elements.size()) - 1);
  }
  std::vector<Group> groups;
  for (auto& [number, held] : members) {
    const auto name = names.find({static_cast<int>(N) - 1, number});
    groups.push_back({number, name == names.end() ? "" : name->second, std::move(held)});
  }
  return groups;
}

void refuse_flat_elements(const Mesh& mesh) {
  for (int tet = 0; tet < std::ssize(mesh.tets); ++tet) {
    const std::array<int, 4>& corners = mesh.tets[tet];
    double reach = 0;
    for (const int node : corners) {
      reach = std::max(reach, (mesh.nodes[node] - mesh.nodes[corners[0]]).norm());
    }
    if (tet_geometry(mesh, tet).volume > 1e-13 * reach * reach * reach) continue;
    throw FlatElementError({mesh.file},
                           fmt::format("a tetrahedron of {} at {} has no volume; mesh again with "
                                       "other sizes, or mend the geometry there",
                                       mesh.region_of(tet), mesh.describe(mesh.centre(corners))));
  }
}

}  // namespace

MeshBuilder::MeshBuilder(std::string file, LengthUnit unit) {
  mesh_.file = std::move(file);
  mesh_.unit = std::move(unit);
}

int MeshBuilder::add_node(const Vec3& position) {
  mesh_.nodes.emplace_back(position * mesh_.unit.metres);
  return static_cast<int>(mesh_.nodes.size()) - 1;
}

void MeshBuilder::add_tet(std::array<int, 4> nodes, std::span<const int> groups) {
  if (groups.empty()) tets_.emplace_back(nodes, 0);
  for (const int group : groups) tets_.emplace_back(nodes, group);
}

void MeshBuilder::add_triangle(std::array<int, 3> nodes, std::span<const int> groups) {
  for (const int group : groups) triangles_.emplace_back(nodes, group);
}

void MeshBuilder::add_cell(std::span<const int> nodes, std::span<const int> groups) {
  std::vector<int>& all = cells_[Cell(nodes.begin(), nodes.end())];
  all.insert(all.end(), groups.begin(), groups.end());
}

void MeshBuilder::add_quadrangle(std::array<int, 4> nodes, std::span<const int> groups) {
  for (const int group : groups) quadrangles_.emplace_back(nodes, group);
}

void MeshBuilder::split_cells() {
  if (cells_.empty() && quadrangles_.empty()) return;
  std::vector<Cell> cells;
  for (const auto& [cell, groups] : cells_) cells.push_back(cell);
  std::vector<std::array<int, 4>> tets;
  for (const auto& [tet, group] : tets_) tets.push_back(tet);
  CellSplitter splitter(mesh_.nodes, cells, tets);
  for (const auto& [cell, groups] : cells_) {
    const std::vector<std::array<int, 4>> pieces = splitter.split(cell);
    if (pieces.empty()) {
      throw FlatElementError(
          {mesh_.file},
          fmt::format("the {} with a corner at {} is flat or twisted inside out; mesh again with "
                      "other sizes, or mend the geometry there",
                      cell.size() == 5   ? "pyramid"
                      : cell.size() == 6 ? "prism"
                                         : "hexahedron",
                      mesh_.describe(mesh_.nodes[cell[0]])));
    }
    for (const std::array<int, 4>& tet : pieces) add_tet(tet, groups);
  }
  for (const auto& [corners, group] : quadrangles_) {
    for (const std::array<int, 3>& triangle : splitter.triangles(corners))
      triangles_.emplace_back(triangle, group);
  }
}

void MeshBuilder::curve_edge(int first, int second, int middle) {
  const std::vector<Vec3>& nodes = mesh_.nodes;
  const Vec3 bulge = nodes[middle] - (nodes[first] + nodes[second]) / 2;
  Bulges& bulges = mesh_.bulges ? *mesh_.bulges : mesh_.bulges.emplace();
  // A file may hold only six digits.
  if (bulge.norm() >
      2e-6 * std::min(nodes[middle].norm(), 50 * (nodes[first] - nodes[second]).norm()))
    bulges[{std::min(first, second), std::max(first, second)}] = bulge;
}

void MeshBuilder::name_group(int dimension, int number, std::string name) {
  names_[{dimension, number}] = std::move(name);
}

void MeshBuilder::name_groups_as(const Mesh& other) {
  for (const Group& group : other.volumes) name_group(3, group.number, group.name);
  for (const Group& group : other.surfaces) name_group(2, group.number, group.name);
}

Mesh MeshBuilder::finish() && {
  split_cells();
  if (tets_.empty()) {
    throw InputError({mesh_.file},
                     "the mesh has no tetrahedra; mesh it in 3D (gmsh -3), and put each volume in "
                     "a Physical Volume, since Gmsh saves only what is in a group");
  }
  std::vector<int> numbers(mesh_.nodes.size(), -1);
  for (const auto& [nodes, group] : tets_) {
    for (const int node : nodes) numbers[node] = 0;
  }
  int kept = 0;
  for (std::size_t node = 0; node < numbers.size(); ++node) {
    if (numbers[node] < 0) continue;
    mesh_.nodes[kept] = mesh_.nodes[node];
    numbers[node] = kept++;
  }
  mesh_.nodes.resize(kept);
  if (mesh_.bulges) {
    for (const auto& [ends, bulge] : std::exchange(*mesh_.bulges, {}))
      mesh_.bulges->emplace(std::array{numbers[ends[0]], numbers[ends[1]]}, bulge);
  }
  mesh_.volumes = merge_elements(tets_, numbers, names_, mesh_.tets);
  mesh_.surfaces = merge_elements(triangles_, numbers, names_, mesh_.triangles);
  if (mesh_.volumes.empty()) {
    throw InputError({mesh_.file},
                     "the mesh has no physical groups of volumes, so its regions have no names; "
                     "add Physical Volume(\"Name\") = {...}; for each, and save without "
                     "Mesh.SaveAll");
  }
  refuse_flat_elements(mesh_);
  return std::move(mesh_);
}

}  // namespace fluxlink::fe
