#pragma once

#include <functional>

#include "fe/refine/split_mesh.hpp"

namespace fluxlink::fe {

/// Halves the parts of each old tetrahedron until they have been halved so often, and their
/// neighbours as their shapes ask.
void halve_evenly(SplitMesh& mesh, std::span<const int> halvings);

/// The mesh as `split` leaves it, which may be called again. The new elements fill the curved old
/// ones, and the sides of a sector stay alike.
Mesh bisect(const Domain& domain, const Curvature& curvature,
            const std::function<void(SplitMesh&)>& split);

}  // namespace fluxlink::fe
