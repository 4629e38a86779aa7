#pragma once

#include "fe/position.hpp"

namespace fluxlink::fe {

/// The solved field at one angle and one set of currents, for a closer look than a run takes.
/// The machine must outlive it.
class Snapshot {
 public:
  Snapshot(const Machine& machine, double angle, std::vector<double> currents);

  [[nodiscard]] const Machine& machine() const { return machine_; }
  [[nodiscard]] double angle() const { return angle_; }
  [[nodiscard]] const std::vector<double>& currents() const { return currents_; }
  [[nodiscard]] const Linearization& linearization() const { return linearization_; }
  [[nodiscard]] const Matrix& secant_inductance() const { return secant_inductance_; }

  /// The turn that takes a tetrahedron from where it was meshed to where it stands.
  [[nodiscard]] Mat3 placement(int tet) const;
  /// The mean B of each tetrahedron, as it stands.
  [[nodiscard]] std::vector<Vec3> mean_flux_density() const;

 private:
  const Machine& machine_;
  double angle_;
  std::vector<double> currents_;
  Linearization linearization_;
  Matrix secant_inductance_;
  std::vector<Vec3> field_;  // B at every quadrature point, in its element's own frame
};

}  // namespace fluxlink::fe
