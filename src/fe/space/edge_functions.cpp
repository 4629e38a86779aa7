#include "fe/space/edge_functions.hpp"

namespace fluxlink::fe {
namespace {

constexpr double far = 0.1381966011250105;  // (5 - sqrt 5) / 20
constexpr double near = 1 - 3 * far;
constexpr Barycentric one_point[] = {{0.25, 0.25, 0.25, 0.25}};
constexpr Barycentric four_points[] = {
    {near, far, far, far}, {far, near, far, far}, {far, far, near, far}, {far, far, far, near}};

}  // namespace

Vec3 EdgeFunction::curl(const TetGeometry& tet, const Barycentric& l) const {
  const std::array<Vec3, 4>& g = tet.gradients;
  if (k < 0) return 2 * g[i].cross(g[j]);
  return 2 * l[k] * g[i].cross(g[j]) + g[k].cross(l[i] * g[j] - l[j] * g[i]);
}

Vec3 EdgeFunction::integral(const TetGeometry& tet) const {
  return tet.volume / (k < 0 ? 4 : 20) * (tet.gradients[j] - tet.gradients[i]);
}

std::span<const Barycentric> quadrature_points(int order) {
  if (order == 1) return one_point;
  return four_points;
}

Vec3 interpolate_field(std::span<const Vec3> at_points, const Barycentric& l) {
  if (at_points.size() == 1) return at_points[0];
  Vec3 field = Vec3::Zero();
  for (int point = 0; point < 4; ++point)
    field += (l[point] - far) / (near - far) * at_points[point];
  return field;
}

}  // namespace fluxlink::fe
