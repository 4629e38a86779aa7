#pragma once

#include "fe/motion/rotor.hpp"
#include "fe/winding/coil.hpp"

namespace fluxlink::fe {

/// `field` is a field strength at the quadrature points of every tetrahedron, whose curl is the
/// `current` of a winding's coils. For a coil by path that density is spread over whole elements.
/// This adds, in those elements alone, the least field that brings it back to the wires: the sum
/// then links with the curl of every edge function of that order just what the wires link with the
/// function.
void add_wire_field(const Domain& domain, const Rotor& rotor, int order,
                    std::span<const Coil> coils, std::span<Vec3> field);

}  // namespace fluxlink::fe
