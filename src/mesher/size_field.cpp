#include "mesher/size_field.hpp"

#include <algorithm>

#include "core/constants.hpp"

namespace fluxlink::mesher {
namespace {

struct Curve {
  std::vector<Vec3> points;
  Entities ends;
  Eigen::AlignedBox3d box;
};

double distance_to(const Curve& curve, const Vec3& point) {
  double least = INFINITY;
  for (std::size_t k = 1; k < curve.points.size(); ++k) {
    const Vec3 step = curve.points[k] - curve.points[k - 1];
    const Vec3 offset = point - curve.points[k - 1];
    const double share = std::clamp(offset.dot(step) / (step.squaredNorm() + 1e-300), 0.0, 1.0);
    least = std::min(least, (offset - share * step).squaredNorm());
  }
  return std::sqrt(least);
}

/// Of the circle through the point and its neighbours.
double radius_at(const Curve& curve, std::size_t k) {
  k = std::clamp<std::size_t>(k, 1, curve.points.size() - 2);
  const Vec3 back = curve.points[k - 1] - curve.points[k];
  const Vec3 ahead = curve.points[k + 1] - curve.points[k];
  const double twice_the_area = back.cross(ahead).norm();
  if (twice_the_area == 0) return INFINITY;
  return back.norm() * ahead.norm() * (ahead - back).norm() / (2 * twice_the_area);
}

}  // namespace

void SizeField::add_ring(const Rectangle& where, double size) {
  rings_.emplace_back(where, size);
}

void SizeField::add_points(const std::vector<Vec3>& points, double size) {
  for (const Vec3& point : points) add_source(point, size);
}

void SizeField::add_details(const Entities& curves) {
  std::vector<Curve> all;
  for (const Entity& curve : curves)
    all.push_back({points_of_curve(curve.second), bounding({curve}, 0), box_of({curve})});
  for (const Curve& curve : all) {
    std::vector<const Curve*> apart;
    for (const Curve& other : all) {
      if (&other != &curve &&
          rules_.per_width * other.box.exteriorDistance(curve.box) < rules_.in_solids &&
          std::ranges::find_first_of(curve.ends, other.ends) == curve.ends.end())
        apart.push_back(&other);
    }
    for (std::size_t k = 0; k < curve.points.size(); ++k) {
      const Vec3& point = curve.points[k];
      double size = std::min(rules_.in_solids, 2 * pi * radius_at(curve, k) / rules_.per_circle);
      for (const Curve* other : apart) {
        if (rules_.per_width * other->box.exteriorDistance(point) < size)
          size = std::min(size, rules_.per_width * distance_to(*other, point));
      }
      if (size < rules_.in_solids) add_source(point, std::max(size, rules_.smallest));
    }
  }
}

void SizeField::add_source(Vec3 at, double size) {
  constexpr std::size_t cluster_size = 24;
  if (rules_.flat) at.z() = 0;
  if (clusters_.empty() || clusters_.back().sources.size() == cluster_size ||
      clusters_.back().box.exteriorDistance(at) > rules_.in_solids)
    clusters_.emplace_back();
  Cluster& cluster = clusters_.back();
  cluster.box.extend(at);
  cluster.smallest = std::min(cluster.smallest, size);
  cluster.sources.push_back({at, size});
}

double SizeField::distance(const Rectangle& ring, const Vec3& point) const {
  return ring.exteriorDistance(
      Vec2(point.head<2>().norm(), rules_.flat ? ring.center().y() : point.z()));
}

double SizeField::at(Vec3 point) const {
  if (rules_.flat) point.z() = 0;
  const double growth = rules_.growth;
  const double outside = distance(solids_, point);
  double size = rules_.in_solids + growth * outside;
  for (const auto& [ring, least] : rings_)
    size = std::min(size, least + growth * distance(ring, point));
  for (const Cluster& cluster : clusters_) {
    if (cluster.smallest + growth * cluster.box.exteriorDistance(point) >= size) continue;
    for (const Source& source : cluster.sources)
      size = std::min(size, source.size + growth * (source.at - point).norm());
  }
  return std::min(size + growth * outside / 2, rules_.largest);
}

}  // namespace fluxlink::mesher
