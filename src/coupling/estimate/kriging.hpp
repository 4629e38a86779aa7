#pragma once

#include <Eigen/Core>

#include "coupling/estimate/comparison.hpp"

namespace fluxlink::coupling {

/// Spreads the differences at a few points over a whole trail, as a Gaussian process would. The
/// trail must outlive it.
class Kriging {
 public:
  /// What follows `window_start` counts most.
  Kriging(const Trail& trail, const MachineInfo& machine, double window_start);

  /// Up to so many knots, in the order of time, that add most to what is `known`. It stops short
  /// where little is left to learn.
  [[nodiscard]] std::vector<Knot> choose(std::span<const Comparison> known, int most) const;
  /// For each knot.
  [[nodiscard]] std::vector<Difference> spread(std::span<const Comparison> known) const;

 private:
  struct Site {
    Eigen::VectorXd state;  ///< sites that are near in this are alike
    Eigen::VectorXd drive;  ///< the currents in one unit, what magnets stand for, and the lag
  };

  /// The flux that the currents do not account for. Eddy currents drive a field where those are 0.
  [[nodiscard]] Eigen::VectorXd lag_of(const Knot& knot) const;
  [[nodiscard]] Site site_of(const Knot& knot) const;
  [[nodiscard]] std::vector<Site> sites_of(std::span<const Comparison> known) const;
  /// How much each knot stands for.
  [[nodiscard]] std::vector<double> weights() const;

  const std::vector<Knot>& knots_;
  double period_;
  bool linear_;
  double window_start_;
  Eigen::ArrayXd roots_;  // of the windings' typical inductances
  double peak_drive_ = 0;
  double peak_flux_ = 0;
  double peak_lag_ = 0;  // 0 without eddy currents
  double bias_ = 0;
  std::vector<Site> sites_;
};

}  // namespace fluxlink::coupling
