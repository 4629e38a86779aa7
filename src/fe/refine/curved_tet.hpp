#pragma once

#include "fe/mesh/mesh.hpp"

namespace fluxlink::fe {

/// Negative if the corners are in left-handed order.
double signed_volume(const std::array<Vec3, 4>& corners);

/// The shape of a tetrahedron whose edges are parabolas.
struct CurvedTet {
  std::array<Vec3, 4> corners;
  std::array<std::array<Vec3, 4>, 4> bulges;  ///< by both corners of an edge; 0 for one and itself
  double handedness = 1;  ///< -1 if its corners are in left-handed order when it is sound

  /// With straight edges. Negative if that is inside out.
  [[nodiscard]] double straight_volume() const;
  /// What it would hold if it were everywhere as it is near its most squeezed corner.
  [[nodiscard]] double least_volume() const;
  /// What is left if corner `cut` moves to the `middle` of its edge to corner `kept`.
  [[nodiscard]] CurvedTet half(int kept, int cut, const Vec3& middle) const;
  /// The corners of the edge that bulges most in the direction in which it is thinnest.
  [[nodiscard]] std::array<int, 2> most_sagging() const;
};

}  // namespace fluxlink::fe
