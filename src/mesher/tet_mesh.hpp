#pragma once

#include <array>
#include <map>

#include "mesher/footprint.hpp"

namespace fluxlink::mesher {

using Triangle = std::array<int, 3>;

/// The mesh of the rotor's side of the sliding surface, of the stator's, or of a model at rest.
struct TetMesh {
  std::vector<Vec3> nodes;
  std::vector<std::array<int, 4>> tets;
  std::vector<const Solid*> solids;  ///< that each lies in; none for air
  bool turns = false;
  /// For each curved edge, by its ascending nodes: the way from the middle of its chord to its own.
  std::map<std::pair<int, int>, Vec3> bulges;

  void curve_edge(int first, int second, const Vec3& middle);
  [[nodiscard]] Vec3 bulge(int first, int second) const;

  /// As three tetrahedra. Neighbours agree on their diagonals if all list their corners in the
  /// order of one ranking of the nodes.
  void add_prism(const Triangle& base, const Triangle& top, const Solid* solid);

  /// The faces that belong to one tetrahedron only.
  [[nodiscard]] std::vector<Triangle> outer_faces() const;
};

/// As MSH 2.2 of order 2, in the machine file's unit, with a group for each name. The meshes' nodes
/// stay apart.
void write_msh(const std::string& file, const Drawing& drawing, const Rectangle& air,
               const std::vector<TetMesh>& meshes);

}  // namespace fluxlink::mesher
