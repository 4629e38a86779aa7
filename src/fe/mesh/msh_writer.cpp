#include "fe/mesh/msh_writer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "fe/mesh/msh_reader.hpp"
#include "fe/mesh/topology.hpp"

namespace fluxlink::fe {
namespace {

/// A section's lines, which are counted and numbered from 1.
struct NumberedLines {
  void add(const std::string& line) { text += fmt::format("{} {}\n", ++count, line); }
  [[nodiscard]] std::string section(std::string_view name) const {
    return fmt::format("${0}\n{1}\n{2}$End{0}\n", name, count, text);
  }

  int count = 0;
  std::string text;
};

std::string names_section(const Mesh& mesh) {
  std::string text;
  for (const auto& [dimension, groups] : {std::pair{2, &mesh.surfaces}, {3, &mesh.volumes}}) {
    for (const Group& group : *groups) {
      if (!group.name.empty())
        text += fmt::format("{} {} \"{}\"\n", dimension, group.number, group.name);
    }
  }
  return fmt::format("$PhysicalNames\n{}\n{}$EndPhysicalNames\n", std::ranges::count(text, '\n'),
                     text);
}

std::string nodes_section(const Mesh& mesh, const Topology& topology) {
  NumberedLines lines;
  const auto add = [&](const Vec3& metres) {
    const Vec3 at = metres / mesh.unit.metres;
    lines.add(fmt::format("{} {} {}", at.x(), at.y(), at.z()));
  };
  std::ranges::for_each(mesh.nodes, add);
  if (!mesh.bulges) return lines.section("Nodes");
  for (const std::array<int, 2>& edge : topology.edges) {
    const auto curved = mesh.bulges->find(edge);
    add(mesh.centre(edge) + (curved == mesh.bulges->end() ? Vec3::Zero() : curved->second));
  }
  return lines.section("Nodes");
}

std::string elements_section(const Mesh& mesh, const Topology& topology) {
  NumberedLines lines;
  const auto add = [&](int type, int group, std::vector<int> nodes) {
    for (int& node : nodes) ++node;
    lines.add(fmt::format("{0} 2 {1} {1} {2}", type, group, fmt::join(nodes, " ")));
  };
  for (const Group& group : mesh.surfaces) {
    for (const int k : group.elements)
      add(2, group.number, {mesh.triangles[k].begin(), mesh.triangles[k].end()});
  }
  const auto add_tet = [&](int tet, int group) {
    std::vector<int> nodes(mesh.tets[tet].begin(), mesh.tets[tet].end());
    const auto arm = [&](int k) -> Vec3 { return mesh.nodes[nodes[k]] - mesh.nodes[nodes[0]]; };
    if (arm(1).cross(arm(2)).dot(arm(3)) < 0) std::swap(nodes[2], nodes[3]);
    if (!mesh.bulges) return add(4, group, nodes);
    for (const auto [from, to] : msh_edge_corners) {
      nodes.push_back(static_cast<int>(mesh.nodes.size()) +
                      topology.edge_between(nodes[from], nodes[to]));
    }
    add(11, group, nodes);
  };
  std::vector<bool> listed(mesh.tets.size());
  for (const Group& group : mesh.volumes) {
    for (const int tet : group.elements) {
      add_tet(tet, group.number);
      listed[tet] = true;
    }
  }
  for (int tet = 0; tet < std::ssize(listed); ++tet) {
    if (!listed[tet]) add_tet(tet, 0);
  }
  return lines.section("Elements");
}

}  // namespace

std::string write_msh(const Mesh& mesh) {
  const Topology topology(mesh);
  return fmt::format("{}$EndComments\n$MeshFormat\n2.2 0 8\n$EndMeshFormat\n{}{}{}",
                     written_mesh_heading, names_section(mesh), nodes_section(mesh, topology),
                     elements_section(mesh, topology));
}

}  // namespace fluxlink::fe
