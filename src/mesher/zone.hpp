#pragma once

#include "mesher/size_field.hpp"
#include "mesher/tet_mesh.hpp"

// A zone is what is meshed in one go: all that lies on one side of the gap's bands.

namespace fluxlink::mesher {

struct Zone {
  const Drawing& drawing;
  const Cell& cell;
  const std::vector<Solid>& solids;
  Entities space;  ///< that holds them, and their air
};

/// In tetrahedra of any shape.
TetMesh mesh_freely(const Zone& zone, SizeField sizes);

/// Whether all faces are level or upright, so that the zone is a stack of prisms.
bool is_stack(const Entities& solids);
/// The heights of the level faces, in no order.
std::vector<double> levels_of(const Entities& solids);

/// Meshes the plan of such a zone in triangles, and draws them through the `heights`, which must
/// include its levels. Its elements can be far longer along z than across.
TetMesh mesh_as_stack(const Zone& zone, SizeField sizes, const std::vector<double>& heights);

}  // namespace fluxlink::mesher
