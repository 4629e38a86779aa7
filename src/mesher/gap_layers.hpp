#pragma once

#include "mesher/gap.hpp"
#include "mesher/tet_mesh.hpp"

namespace fluxlink::mesher {

/// Fills the band with layers of prisms, which carry the mesh's triangles on the seat straight
/// across to the sliding surface. However flat the prisms are, their tetrahedra have no angle near
/// 180 degrees, and each triangle's flux passes without having to spread.
void add_gap_layers(TetMesh& mesh, const Band& band, int layers, const Cell& cell,
                    double tolerance);

}  // namespace fluxlink::mesher
