#pragma once

#include "fe/space/gauge.hpp"

namespace fluxlink::fe {

/// Whether some choice of the edges' unknowns other than zero has no curl. The tree removes the
/// gradients, so this is a potential that circles a hole in the mesh which no wall goes around.
bool has_free_loop(const Domain& domain, const EdgeNumbering& numbering);

}  // namespace fluxlink::fe
