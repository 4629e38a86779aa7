#pragma once

#include "fe/mesh/mesh.hpp"

namespace fluxlink::fe {

/// How such a text starts.
inline constexpr std::string_view written_mesh_heading = "$Comments\nrefined by fluxlink\n";

/// In MSH 2.2 and the mesh's unit, with tetrahedra of order 2 if it has bulges.
std::string write_msh(const Mesh& mesh);

}  // namespace fluxlink::fe
