#pragma once

#include "fe/domain/curvature.hpp"

namespace fluxlink::fe {

/// How often to halve each element, so that the sum of their `errors` falls to about `share` of
/// itself with the fewest elements. That is for order 2, and none is halved more than four times.
std::vector<int> plan_halvings(std::span<const double> errors, double share);

/// The mesh with each tetrahedron halved at least so often, and its neighbours as they must be. The
/// new elements fill the curved old ones, and the sides of a sector stay alike.
Mesh bisect(const Domain& domain, const Curvature& curvature, std::span<const int> halvings);

}  // namespace fluxlink::fe
