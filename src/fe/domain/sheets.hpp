#pragma once

#include "fe/domain/domain.hpp"

// How a domain finds the free interface in a mesh whose rotor has nodes of its own.

namespace fluxlink::fe {

/// The mesh with copies, for the tetrahedra that turn, of the nodes that they share with the rest.
Mesh parted(Mesh mesh, const std::vector<bool>& turns);

/// Whether the other part passes in front of this outer face as the rotor turns.
bool faces_other_part(const Domain& domain, int face);

/// Sorts the sliding faces into sheets, and adds the links at their rims. Throws an InputError at
/// `place` unless both sides' faces cover the same surfaces of revolution.
std::vector<Sheet> find_sheets(const Domain& domain, const Place& place, std::vector<Link>& links);

}  // namespace fluxlink::fe
