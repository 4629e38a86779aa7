#pragma once

#include "fe/mesh/mesh.hpp"

namespace fluxlink::fe {

/// The corners of a tetrahedron's edges, and of its faces. Face k lies opposite corner k.
inline constexpr std::array<std::array<int, 2>, 6> edge_corners = {
    {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}}};
inline constexpr std::array<std::array<int, 3>, 4> face_corners = {
    {{1, 2, 3}, {0, 2, 3}, {0, 1, 3}, {0, 1, 2}}};

/// The edges and faces of a mesh, each with ascending nodes, in ascending order.
struct Topology {
  /// Throws an InputError if more than two tetrahedra share a face.
  explicit Topology(const Mesh& mesh);

  std::vector<std::array<int, 2>> edges;
  std::vector<std::array<int, 3>> faces;
  std::vector<std::array<int, 6>> tet_edges;
  std::vector<std::array<int, 4>> tet_faces;
  std::vector<std::array<int, 2>> face_tets;  ///< the second is -1 on the boundary

  [[nodiscard]] bool on_boundary(int face) const { return face_tets[face][1] < 0; }
  /// The tetrahedron on the other side of the face, or -1.
  [[nodiscard]] int across(int face, int tet) const {
    return face_tets[face][face_tets[face][0] == tet ? 1 : 0];
  }
  /// The edge between two nodes, in either order. It must exist.
  [[nodiscard]] int edge_between(int first, int second) const;
  [[nodiscard]] std::array<int, 3> face_edges(int face) const;
  /// The face with these ascending nodes, or -1.
  [[nodiscard]] int find_face(const std::array<int, 3>& nodes) const;
  /// Which of the tetrahedron's four faces this is.
  [[nodiscard]] int local_face(int tet, int face) const;
};

/// The face's area times its normal, which points out of the first of its tetrahedra.
Vec3 area_vector(const Mesh& mesh, const Topology& topology, int face);

}  // namespace fluxlink::fe
