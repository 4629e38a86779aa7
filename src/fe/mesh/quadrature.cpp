#include "fe/mesh/quadrature.hpp"

#include <algorithm>

namespace fluxlink::fe {
namespace {

constexpr double far = 0.1381966011250105;  // (5 - sqrt 5) / 20
constexpr double near = 1 - 3 * far;
constexpr Barycentric one_point[] = {{0.25, 0.25, 0.25, 0.25}};
constexpr Barycentric four_points[] = {
    {near, far, far, far}, {far, near, far, far}, {far, far, near, far}, {far, far, far, near}};

/// Walkington's 14 points, for polynomials up to degree 5.
std::vector<WeightedPoint> fifth_degree_rule() {
  std::vector<WeightedPoint> rule;
  const auto add_permutations = [&](Barycentric at, double weight) {
    std::ranges::sort(at);
    do {
      rule.push_back({at, 6 * weight});
    } while (std::ranges::next_permutation(at).found);
  };
  constexpr double a = 0.31088591926330060980;
  constexpr double b = 0.092735250310891226402;
  constexpr double c = 0.045503704125649649492;
  add_permutations({a, a, a, 1 - 3 * a}, 0.018781320953002641800);
  add_permutations({b, b, b, 1 - 3 * b}, 0.012248840519393658257);
  add_permutations({c, c, 0.5 - c, 0.5 - c}, 0.0070910034628469110730);
  return rule;
}

}  // namespace

std::span<const Barycentric> quadrature_points(int order) {
  if (order == 1) return one_point;
  return four_points;
}

std::span<const WeightedPoint> potential_quadrature(int order) {
  static const std::vector<WeightedPoint> second_degree = {{four_points[0], 0.25},
                                                           {four_points[1], 0.25},
                                                           {four_points[2], 0.25},
                                                           {four_points[3], 0.25}};
  static const std::vector<WeightedPoint> fifth_degree = fifth_degree_rule();
  return order == 1 ? second_degree : fifth_degree;
}

Vec3 interpolate_field(std::span<const Vec3> at_points, const Barycentric& l) {
  if (at_points.size() == 1) return at_points[0];
  Vec3 field = Vec3::Zero();
  for (int point = 0; point < 4; ++point)
    field += (l[point] - far) / (near - far) * at_points[point];
  return field;
}

}  // namespace fluxlink::fe
