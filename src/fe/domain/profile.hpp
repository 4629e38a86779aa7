#pragma once

#include <vector>

#include "fe/vector.hpp"

namespace fluxlink::fe {

/// A radius and a z.
using Meridional = Eigen::Vector2d;

inline Meridional meridional(const Vec3& point) {
  return {point.head<2>().norm(), point.z()};
}

/// A line of straight pieces in the plane of r and z, which sweeps a surface of revolution. A place
/// on it is told by the way s from its start. A closed one ends where it starts.
class Profile {
 public:
  /// At least two points. Those that a straight piece passes within `tolerance` are dropped.
  Profile(const std::vector<Meridional>& points, double tolerance);

  [[nodiscard]] double length() const { return ways_.back(); }
  [[nodiscard]] Meridional at(double s) const;
  /// The ways to its start, to each sharp turn, and to its end.
  [[nodiscard]] std::vector<double> corners() const;

  struct Foot {
    double s;
    double distance;
    double bulge;  ///< how far a smooth curve through the points may lie from this piece
  };
  /// The nearest place.
  [[nodiscard]] Foot foot(const Meridional& point) const;

 private:
  /// The angle between the pieces that meet at a point; 0 at the ends.
  [[nodiscard]] double turn_at(std::size_t point) const;

  std::vector<Meridional> points_;
  std::vector<double> ways_;
  std::vector<double> bulges_;  // by piece
};

/// The share of the way from `from` to `to` at which `point` is nearest.
double nearest_share(const Meridional& from, const Meridional& to, const Meridional& point);

}  // namespace fluxlink::fe
