#pragma once

#include <memory>
#include <optional>
#include <string>

#include "fe/material/bh_curve.hpp"
#include "fe/material/loss_law.hpp"
#include "fe/vector.hpp"

namespace fluxlink::fe {

/// H as a function of B, less the remanence. It is the gradient of a convex energy density.
struct Material {
  std::string name = "air";
  double relative_permeability = 1;  ///< used if there is no curve
  std::optional<BhCurve> curve;

  /// Below 1, the material is a stack of thin sheets with air between them.
  double stacking_factor = 1;
  Vec3 stacking_direction = Vec3::UnitZ();  ///< of length 1, across the sheets

  /// In tesla, for a linear material: by x, y and z, or else by radius, angle and z.
  Vec3 remanence = Vec3::Zero();
  bool cylindrical_remanence = false;
  /// If not 0, that remanence is of the pole whose middle is at `pole_angle` about z. Each next one
  /// has it turned along, and reversed.
  int poles = 0;
  double pole_angle = 0;

  double conductivity = 0;  ///< S/m, of a solid
  /// Whether its eddy currents pass into the mesh's outer faces. They do unless it is insulated.
  enum class Ends { not_stated, joined, insulated };
  Ends ends = Ends::not_stated;
  std::shared_ptr<const LossLaw> loss;  ///< of laminations; null if it is not known
  double density = 0;                   ///< kg/m^3, of the steel itself
  double build_factor = 1;              ///< of a finished core's loss over the sheet's
  double knee = 0;                      ///< A/m, of a magnet; 0 if it is not known

  struct Response {
    Vec3 h;
    Mat3 slope;  ///< dH/dB
  };

  [[nodiscard]] bool linear() const { return !curve; }
  [[nodiscard]] bool magnet() const { return !remanence.isZero(0); }
  [[nodiscard]] bool conducts() const { return conductivity > 0; }
  [[nodiscard]] bool like_air() const {
    return !curve && relative_permeability == 1 && !magnet() && !conducts();
  }
  /// Counted anticlockwise from 0.
  [[nodiscard]] int pole_at(const Vec3& point) const;
  [[nodiscard]] Vec3 remanence_at(const Vec3& point) const {
    return remanence_at(point, pole_at(point));
  }
  [[nodiscard]] Vec3 remanence_at(const Vec3& point, int pole) const;

  [[nodiscard]] Response respond(const Vec3& b) const;
  /// The reluctivity that takes this B to its H.
  [[nodiscard]] Mat3 secant(const Vec3& b) const;
  /// The integral of H dB from where H is zero.
  [[nodiscard]] double energy_density(const Vec3& b) const;
  /// The flux density inside the sheets, when its mean over the stack is `b`.
  [[nodiscard]] Vec3 in_sheets(const Vec3& b) const;
};

}  // namespace fluxlink::fe
