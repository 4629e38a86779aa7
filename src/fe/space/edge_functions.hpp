#pragma once

#include "fe/mesh/quadrature.hpp"

// With l the barycentric coordinates, the edge from corner i to corner j has Whitney's function
// w_ij = l_i grad l_j - l_j grad l_i. At second order the face (i, j, k) adds l_k w_ij and l_i
// w_jk, and B is then any linear field without divergence. The other second-order functions are
// gradients, so leaving them out is their gauge.

namespace fluxlink::fe {

/// w_ij, times l_k unless k is -1.
struct EdgeFunction {
  int i;
  int j;
  int k = -1;

  [[nodiscard]] Vec3 value(const TetGeometry& tet, const Barycentric& l) const;
  [[nodiscard]] Vec3 curl(const TetGeometry& tet, const Barycentric& l) const;
  /// Over the tetrahedron.
  [[nodiscard]] Vec3 integral(const TetGeometry& tet) const;
};

}  // namespace fluxlink::fe
