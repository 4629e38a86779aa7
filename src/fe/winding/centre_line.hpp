#pragma once

#include "fe/winding/bundle.hpp"

namespace fluxlink::fe {

/// A coil's path in short straight steps, with its corners rounded.
struct CentreLine {
  /// The arguments are those of shape_bundle().
  CentreLine(const CoilPath& path, std::span<const Image> images, const Mesh& mesh,
             const Place& place);

  std::vector<Vec3> points;  ///< if it is closed, the last is the first
  bool closed = false;

  [[nodiscard]] int steps() const { return static_cast<int>(points.size()) - 1; }
  [[nodiscard]] Vec3 step(int k) const { return points[k + 1] - points[k]; }
};

}  // namespace fluxlink::fe
