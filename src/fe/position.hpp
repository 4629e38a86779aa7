#pragma once

#include "fe/machine.hpp"

namespace fluxlink::fe {

/// The field problem with the rotor at one of its positions. The machine must outlive it.
class Position {
 public:
  /// `index` is from 0 to Rotor::positions - 1. For the ordering see Cholesky.
  Position(const Machine& machine, int index, std::span<const int> known_ordering = {});

  /// See NewtonSolver::anticipate.
  void anticipate(std::span<const Vec3> guess) { newton_.anticipate(guess); }
  /// Solves, and extracts flux, L, E, torque and energy.
  Linearization solve(std::span<const double> currents);

  [[nodiscard]] int index() const { return index_; }
  [[nodiscard]] std::vector<int> ordering() { return newton_.tangent().ordering(); }

  // The rest describes the last solution.

  /// The matrix that takes the currents to the fluxes, with the permeabilities frozen.
  [[nodiscard]] Matrix secant_inductance();
  [[nodiscard]] const std::vector<Vec3>& nonlinear_field() const {
    return newton_.nonlinear_field();
  }
  /// B at the quadrature points of some tetrahedra. The rotor's are in its own frame.
  [[nodiscard]] std::vector<Vec3> flux_density(std::span<const int> tets) const;

 private:
  const Machine& machine_;
  int index_;
  int factorizations_reported_ = 0;
  NewtonSolver newton_;
  Eigen::MatrixXd loads_;  // W: a column for each winding
};

}  // namespace fluxlink::fe
