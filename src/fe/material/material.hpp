#pragma once

#include <optional>
#include <string>

#include "fe/material/bh_curve.hpp"
#include "fe/vector.hpp"

namespace fluxlink::fe {

/// H as a function of B. It is the gradient of a convex energy density.
struct Material {
  std::string name = "air";
  double relative_permeability = 1;  ///< used if there is no curve
  std::optional<BhCurve> curve;

  struct Response {
    Vec3 h;
    Mat3 slope;  ///< dH/dB
  };

  [[nodiscard]] bool linear() const { return !curve; }
  [[nodiscard]] bool like_air() const { return !curve && relative_permeability == 1; }
  [[nodiscard]] Response respond(const Vec3& b) const;
  /// The reluctivity that takes this B to its H.
  [[nodiscard]] Mat3 secant(const Vec3& b) const;
  /// The integral of H dB.
  [[nodiscard]] double energy_density(const Vec3& b) const;
};

}  // namespace fluxlink::fe
