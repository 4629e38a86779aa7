#include "fe/mesh/topology.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace fluxlink::fe {
namespace {

/// Numbers the distinct edges or faces, and notes for each tetrahedron which it has.
template <std::size_t Corners, std::size_t PerTet>
void number_parts(const Mesh& mesh, const std::array<std::array<int, Corners>, PerTet>& corners,
                  std::vector<std::array<int, Corners>>& parts,
                  std::vector<std::array<int, PerTet>>& tet_parts) {
  std::vector<std::pair<std::array<int, Corners>, std::size_t>> listed(mesh.tets.size() * PerTet);
  for (std::size_t slot = 0; slot < listed.size(); ++slot) {
    for (std::size_t k = 0; k < Corners; ++k) {
      listed[slot].first[k] = mesh.tets[slot / PerTet][corners[slot % PerTet][k]];
    }
    listed[slot].second = slot;
  }
  std::ranges::sort(listed);
  tet_parts.resize(mesh.tets.size());
  for (const auto& [nodes, slot] : listed) {
    if (parts.empty() || parts.back() != nodes) parts.push_back(nodes);
    tet_parts[slot / PerTet][slot % PerTet] = static_cast<int>(parts.size()) - 1;
  }
}

}  // namespace

Topology::Topology(const Mesh& mesh) {
  number_parts(mesh, edge_corners, edges, tet_edges);
  number_parts(mesh, face_corners, faces, tet_faces);
  face_tets.assign(faces.size(), {-1, -1});
  for (int tet = 0; tet < std::ssize(mesh.tets); ++tet) {
    for (const int face : tet_faces[tet]) {
      if (face_tets[face][1] >= 0) {
        throw InputError(
            {mesh.file},
            fmt::format("three tetrahedra share the face at {}, so volumes overlap in {}; cut "
                        "them apart with BooleanFragments and mesh again",
                        mesh.describe(mesh.centre(faces[face])), mesh.region_of(tet)));
      }
      face_tets[face][face_tets[face][0] < 0 ? 0 : 1] = tet;
    }
  }
}

int Topology::edge_between(int first, int second) const {
  const std::array<int, 2> nodes = {std::min(first, second), std::max(first, second)};
  return static_cast<int>(std::ranges::lower_bound(edges, nodes) - edges.begin());
}

std::array<int, 3> Topology::face_edges(int face) const {
  const auto [a, b, c] = faces[face];
  return {edge_between(a, b), edge_between(a, c), edge_between(b, c)};
}

int Topology::find_face(const std::array<int, 3>& nodes) const {
  const auto found = std::ranges::lower_bound(faces, nodes);
  return found != faces.end() && *found == nodes ? static_cast<int>(found - faces.begin()) : -1;
}

int Topology::local_face(int tet, int face) const {
  return static_cast<int>(std::ranges::find(tet_faces[tet], face) - tet_faces[tet].begin());
}

Vec3 area_vector(const Mesh& mesh, const Topology& topology, int face) {
  const int tet = topology.face_tets[face][0];
  const TetGeometry geometry = tet_geometry(mesh, tet);
  return -3 * geometry.volume * geometry.gradients[topology.local_face(tet, face)];
}

}  // namespace fluxlink::fe
