#include "fe/space/edge_functions.hpp"

namespace fluxlink::fe {

Vec3 EdgeFunction::value(const TetGeometry& tet, const Barycentric& l) const {
  return (k < 0 ? 1 : l[k]) * (l[i] * tet.gradients[j] - l[j] * tet.gradients[i]);
}

Vec3 EdgeFunction::curl(const TetGeometry& tet, const Barycentric& l) const {
  const std::array<Vec3, 4>& g = tet.gradients;
  if (k < 0) return 2 * g[i].cross(g[j]);
  return 2 * l[k] * g[i].cross(g[j]) + g[k].cross(l[i] * g[j] - l[j] * g[i]);
}

Vec3 EdgeFunction::integral(const TetGeometry& tet) const {
  return tet.volume / (k < 0 ? 4 : 20) * (tet.gradients[j] - tet.gradients[i]);
}

}  // namespace fluxlink::fe
