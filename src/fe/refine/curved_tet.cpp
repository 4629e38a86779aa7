#include "fe/refine/curved_tet.hpp"

#include <algorithm>

#include "fe/mesh/topology.hpp"

namespace fluxlink::fe {

double signed_volume(const std::array<Vec3, 4>& corners) {
  const auto arm = [&](int k) -> Vec3 { return corners[k] - corners[0]; };
  return arm(1).cross(arm(2)).dot(arm(3)) / 6;
}

double CurvedTet::straight_volume() const {
  return handedness * signed_volume(corners);
}

double CurvedTet::least_volume() const {
  double least = straight_volume();
  for (int near = 0; near < 4; ++near) {
    std::array<Vec3, 4> slopes = corners;  // of the position, with each barycentric coordinate
    for (int k = 0; k < 4; ++k) {
      for (int other = 0; other < 4; ++other)
        slopes[k] += 4 * (other == near ? 0.85 : 0.05) * bulges[k][other];
    }
    least = std::min(least, handedness * signed_volume(slopes));
  }
  return least;
}

// The new edges' bulges are those of the whole one's own quadratic shape.
CurvedTet CurvedTet::half(int kept, int cut, const Vec3& middle) const {
  const Vec3 way = middle - (corners[kept] + corners[cut]) / 2;
  const bool straight =
      bulges[kept][cut].isZero(0) && way.norm() < 4e-9 * (corners[kept] - corners[cut]).norm();
  const Vec3 quarter = straight ? Vec3::Zero() : Vec3(way / 4);
  CurvedTet part = *this;
  part.corners[cut] = middle;
  for (int k = 0; k < 4; ++k) {
    if (k == cut) continue;
    part.bulges[cut][k] = part.bulges[k][cut] =
        k == kept ? quarter : Vec3((bulges[kept][k] + bulges[cut][k]) / 2 - quarter);
  }
  return part;
}

std::array<int, 2> CurvedTet::most_sagging() const {
  Vec3 largest = Vec3::Zero();
  for (const auto [a, b, c] : face_corners) {
    const Vec3 area = (corners[b] - corners[a]).cross(corners[c] - corners[a]);
    if (area.norm() > largest.norm()) largest = area;
  }
  return std::ranges::max(edge_corners, {}, [&](const std::array<int, 2>& ends) {
    return std::abs(bulges[ends[0]][ends[1]].dot(largest));
  });
}

}  // namespace fluxlink::fe
