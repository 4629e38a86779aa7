#include "fe/space/piola.hpp"

#include "fe/mesh/quadrature.hpp"

namespace fluxlink::fe {

Mat3 piola_map(const Mat3& stretch, Conserved conserved) {
  return conserved == Conserved::flux ? Mat3(stretch / stretch.determinant())
                                      : Mat3(stretch.inverse().transpose());
}

void bend(const Curvature& curvature, Conserved conserved, ElementOperator& op) {
  for (int tet = 0; tet < op.elements(); ++tet) {
    if (!curvature.bends(tet)) continue;
    for (std::size_t at = tet * op.points; const Barycentric& point : quadrature_points(2)) {
      const Mat3 stretch = curvature.stretch(tet, point);
      const Mat3 map = piola_map(stretch, conserved);
      for (Vec3& shape : std::span(op.shapes).subspan(at * op.size, op.size)) shape = map * shape;
      op.weights[at++] *= stretch.determinant();
    }
  }
}

void bend_strength(const Curvature& curvature, std::span<Vec3> field) {
  const std::span<const Barycentric> points = quadrature_points(2);
  for (std::size_t at = 0; at < field.size(); ++at) {
    const auto tet = static_cast<int>(at / points.size());
    if (!curvature.bends(tet)) continue;
    const Mat3 stretch = curvature.stretch(tet, points[at % points.size()]);
    field[at] = piola_map(stretch, Conserved::circulation) * field[at];
  }
}

}  // namespace fluxlink::fe
