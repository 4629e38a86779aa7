#pragma once

#include <map>

#include "mesher/zone.hpp"

namespace fluxlink::mesher {

/// Solids or plane faces that have been cut by each other, and meshed.
struct Pieces {
  std::vector<Entities> of;  ///< each that was given
  Entities all;
};

/// Also cuts each side of the sector as the other is, and gives both the same mesh.
Pieces cut_into_pieces(const Zone& zone, const Entities& shapes);

/// Returns the corners of each piece's triangles or tetrahedra, one element after another, and
/// gives the mesh its nodes and the bulges of its curved edges.
std::map<Entity, std::vector<int>> mesh_pieces(const Zone& zone, const Entities& pieces,
                                               const SizeField& sizes, TetMesh& mesh);

/// For a piece of a solid outside its zone, as where a bulge was missed between the points that
/// the sliding surface was found from.
InputError crosses_the_gap(const Drawing& drawing, const Solid& solid, const Vec3& at);

/// Solids that the machine file knows by the same names may overlap, and no others.
void check_overlap(const Drawing& drawing, const Solid& first, const Solid& second, const Vec3& at);

}  // namespace fluxlink::mesher
