#pragma once

#include "fe/probe/snapshot.hpp"

// Probes look at the whole machine, as it stands: the rotor turned, and the mesh's images in place.
// They are set up before the solve, so that a mistake in one does not cost it.

namespace fluxlink::fe {

/// A place in the whole machine at which B is wanted: at the very point, or on average around it.
struct Spot {
  Vec3 at;
  double reach = 0;
};

/// A weighted sum of B at points of the mesh.
class FieldProbe {
 public:
  /// B at a point. On a face it is the mean of both sides, or the air's if only one is air.
  static FieldProbe at_point(const Machine& machine, double angle, const Vec3& point,
                             const Place& place);

  /// The integral of B over a flat, convex polygon.
  static FieldProbe over_polygon(const Machine& machine, double angle,
                                 const std::vector<Vec3>& corners, const Place& place);

  [[nodiscard]] Vec3 read(const Snapshot& snapshot) const;

 private:
  struct Sample {
    int tet;
    Barycentric point;
    Mat3 weight;  // with the turn from the tetrahedron's own frame
  };
  std::vector<Sample> samples_;
};

/// A polygon's area times its normal, by the right-hand rule.
Vec3 polygon_area(const std::vector<Vec3>& corners);

}  // namespace fluxlink::fe
