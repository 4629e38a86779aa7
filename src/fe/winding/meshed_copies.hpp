#pragma once

#include "fe/winding/coil.hpp"

namespace fluxlink::fe {

/// A meshed coil with all its copies, each of which is the piece of the regions that holds its
/// `at`. That point may lie in an image of the mesh, and a copy that is another's image counts
/// once. Throws an InputError if copies and pieces do not pair.
Coil trace_copies(const Domain& domain, const CoilSpec& spec, const Curvature& curvature);

}  // namespace fluxlink::fe
