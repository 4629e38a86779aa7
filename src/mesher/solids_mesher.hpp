#pragma once

#include "fe/mesh/cad_job.hpp"

namespace fluxlink::mesher {

/// Meshes the solids that Gmsh holds, in which a metre is `per_metre` long, with air around them.
/// Each later attempt takes more care of curved faces, and the third keeps the gap's layers clear
/// of the parts.
void mesh_solids(const fe::CadJob& job, double per_metre, int attempt, const std::string& output);

}  // namespace fluxlink::mesher
