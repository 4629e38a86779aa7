#include "fe/domain/profile.hpp"

#include <algorithm>
#include <cmath>

#include "core/constants.hpp"

namespace fluxlink::fe {
namespace {

/// A mesh of a round edge turns by less from one element to the next, and a chamfer by more.
constexpr double sharp = 35 * degree;

}  // namespace

double nearest_share(const Meridional& from, const Meridional& to, const Meridional& point) {
  const double square = (to - from).squaredNorm();
  return square > 0 ? std::clamp((point - from).dot(to - from) / square, 0.0, 1.0) : 0;
}

Profile::Profile(const std::vector<Meridional>& points, double tolerance)
    : points_{points.front()}, ways_{0} {
  for (std::size_t from = 0, to = 1; to < points.size(); ++to) {
    const auto passed = [&](const Meridional& point) {
      const double share = nearest_share(points[from], points[to + 1], point);
      return (points[from] + share * (points[to + 1] - points[from]) - point).norm() <= tolerance;
    };
    if (to + 1 < points.size() && std::all_of(&points[from + 1], &points[to + 1], passed)) continue;
    ways_.push_back(ways_.back() + (points[to] - points_.back()).norm());
    points_.push_back(points[to]);
    from = to;
  }
  // An arc that turns by an angle lies an eighth of that, times its length, from its chord. Twice
  // as much is allowed, for pieces of unequal length.
  for (std::size_t piece = 0; piece + 1 < points_.size(); ++piece) {
    const auto gentle = [&](std::size_t k) { return turn_at(k) < sharp ? turn_at(k) : 0; };
    bulges_.push_back((ways_[piece + 1] - ways_[piece]) *
                      std::max(gentle(piece), gentle(piece + 1)) / 4);
  }
}

double Profile::turn_at(std::size_t point) const {
  if (point == 0 || point + 1 == points_.size()) return 0;
  const Meridional before = points_[point] - points_[point - 1];
  const Meridional after = points_[point + 1] - points_[point];
  return std::abs(std::atan2(before.x() * after.y() - before.y() * after.x(), before.dot(after)));
}

Meridional Profile::at(double s) const {
  const auto end = std::upper_bound(ways_.begin() + 1, ways_.end() - 1, s) - ways_.begin();
  const double share = (s - ways_[end - 1]) / (ways_[end] - ways_[end - 1]);
  return (1 - share) * points_[end - 1] + share * points_[end];
}

std::vector<double> Profile::corners() const {
  std::vector<double> ways = {0};
  for (std::size_t point = 1; point + 1 < points_.size(); ++point) {
    if (turn_at(point) >= sharp) ways.push_back(ways_[point]);
  }
  ways.push_back(length());
  return ways;
}

Profile::Foot Profile::foot(const Meridional& point) const {
  Foot nearest{0, INFINITY, 0};
  for (std::size_t piece = 0; piece + 1 < points_.size(); ++piece) {
    const double share = nearest_share(points_[piece], points_[piece + 1], point);
    const double distance =
        ((1 - share) * points_[piece] + share * points_[piece + 1] - point).norm();
    if (distance < nearest.distance)
      nearest = {std::lerp(ways_[piece], ways_[piece + 1], share), distance, bulges_[piece]};
  }
  return nearest;
}

}  // namespace fluxlink::fe
