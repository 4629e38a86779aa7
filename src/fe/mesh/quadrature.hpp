#pragma once

#include <span>

#include "fe/mesh/mesh.hpp"

namespace fluxlink::fe {

/// Points of equal weight that integrate the square of B exactly.
std::span<const Barycentric> quadrature_points(int order);

struct WeightedPoint {
  Barycentric at;
  double share;  ///< of the volume
};

/// Points that integrate the square of A exactly.
std::span<const WeightedPoint> potential_quadrature(int order);

/// B anywhere in an element, from its values at those points.
Vec3 interpolate_field(std::span<const Vec3> at_points, const Barycentric& l);

}  // namespace fluxlink::fe
