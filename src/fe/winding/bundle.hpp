#pragma once

#include <optional>
#include <span>

#include "fe/domain/symmetry.hpp"
#include "fe/mesh/mesh.hpp"

namespace fluxlink::fe {

/// A coil that is not meshed, as a user describes it. Lengths are in metres.
struct CoilPath {
  /// Of the centre line, in the sense of the current: x, y and z; or else radius, angle and z,
  /// which then all change evenly from each point to the next.
  std::vector<Vec3> points;
  bool cylindrical = false;
  Eigen::Isometry3d placement = Eigen::Isometry3d::Identity();  ///< takes those into the machine
  double bend_radius = 0;                                       ///< corners are mitred if it is 0

  double width = 0;
  double height = 0;
  bool round = false;  ///< the section is an ellipse, and no rectangle
  /// Of the section's height where the path starts; zero for the radius. By default it is across
  /// the plane of a flat path, and along the radius in any other.
  std::optional<Vec3> height_along;

  /// Anticlockwise about an axis of length 1.
  static CoilPath ring(const Vec3& centre, const Vec3& axis, double radius);
};

/// The turns of such a coil, as a tube that is straight between its joints.
struct Bundle {
  struct Joint {
    Vec3 centre;
    Vec3 width;  ///< from side to side, in the plane of the mitre
    Vec3 height;

    /// u and v run from -1/2 to 1/2.
    [[nodiscard]] Vec3 at(double u, double v) const { return centre + u * width + v * height; }
  };

  std::vector<Joint> joints;  ///< in the sense of the current; a closed one ends as it starts
  bool closed = false;
  int laps = 1;  ///< 2 if the section comes back upside down, so that each turn goes around twice

  /// Of one lap of the centre line.
  [[nodiscard]] double length() const;
  /// Its copy at another place, with the current reversed if the image says so.
  [[nodiscard]] Bundle image(const Image& image) const;
};

/// A path that does not end where it starts goes on in those of its `images` that join it, if that
/// closes it. Throws an InputError at `place` if no coil can have that shape. The mesh gives the
/// unit for messages.
Bundle shape_bundle(const CoilPath& path, std::span<const Image> images, const Mesh& mesh,
                    const Place& place);

}  // namespace fluxlink::fe
