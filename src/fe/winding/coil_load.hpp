#pragma once

#include "fe/space/edge_space.hpp"
#include "fe/winding/coil.hpp"

namespace fluxlink::fe {

/// The integral of the function along the wires in its tetrahedron, times their current.
double along_wires(const WireMoments& moments, const EdgeFunction& function);

/// Adds the flux that the coil links, as a form in the coefficients of A. For a path that is the
/// exact integral along its wires.
void add_coil_load(const EdgeSpace& space, const Coil& coil, ElementLoad& load);

}  // namespace fluxlink::fe
