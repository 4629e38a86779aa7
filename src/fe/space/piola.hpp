#pragma once

#include "fe/domain/curvature.hpp"
#include "fe/linear/element_operator.hpp"

// Piola's maps, which take a field from a straight element into the curved one. They keep the flux
// through every face, or the integral along every edge, so that loads and unknowns stay the same.

namespace fluxlink::fe {

enum class Conserved { flux, circulation };

Mat3 piola_map(const Mat3& stretch, Conserved conserved);

/// Of tetrahedra, and of order 2 if any is curved.
void bend(const Curvature& curvature, Conserved conserved, ElementOperator& op);
/// A field strength, at the points of that order.
void bend_strength(const Curvature& curvature, std::span<Vec3> field);

}  // namespace fluxlink::fe
