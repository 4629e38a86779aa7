#include "fe/position.hpp"

#include <utility>

#include "fe/solve/assembly.hpp"

namespace fluxlink::fe {
namespace {

Matrix to_matrix(const Eigen::MatrixXd& dense) {
  Matrix matrix(static_cast<int>(dense.rows()));
  Eigen::Map<Eigen::MatrixXd>(matrix.entries().data(), dense.rows(), dense.rows()) =
      (dense + dense.transpose()) / 2;
  return matrix;
}

}  // namespace

Position::Position(const Machine& machine, int index, std::span<const int> known_ordering)
    : machine_(machine),
      index_(index),
      newton_(machine.space.curl(), machine.materials, machine.space.dofs(index), known_ordering),
      loads_(machine.space.unknowns(), machine.windings.size()) {
  for (Eigen::Index k = 0; k < loads_.cols(); ++k) {
    loads_.col(k) = assemble(newton_.table(), machine.windings[k].load);
  }
}

// With R = [W, dT/da] and the Jacobian J, the matrix R' J^-1 R holds L = W' J^-1 W and
// E = W' J^-1 dT/da. From an inexact X = J^-1 R it is taken as R'X + X'(R - J X), whose error is
// the square of X's. In the same way X'r removes what Newton's residual r leaves in flux and
// torque.
Linearization Position::solve(std::span<const double> currents) {
  const Eigen::Index n = loads_.cols();
  const Eigen::Map<const Eigen::VectorXd> i(currents.data(), n);
  const NewtonOptions& options = machine_.spec.solver;
  TangentSolver& tangent = newton_.tangent();

  const Eigen::VectorXd load = loads_ * i;
  const int iterations = newton_.solve(load, options);

  const VirtualWork::Result torque =
      machine_.torque.evaluate(machine_.space.curl(), newton_.table(), newton_.x());
  Eigen::MatrixXd sides(loads_.rows(), n + 1);
  sides << loads_, torque.gradient;
  const Eigen::MatrixXd x = tangent.solve(sides, std::sqrt(options.tolerance));
  const double sectors = machine_.domain.symmetry.sectors;
  const Eigen::MatrixXd derivatives =
      sectors * (sides.transpose() * x + x.transpose() * (sides - tangent.multiply(x)));
  const Eigen::VectorXd correction = x.transpose() * newton_.residual();
  const Eigen::VectorXd flux = sectors * (loads_.transpose() * newton_.x() + correction.head(n));
  const Eigen::VectorXd flux_per_radian = derivatives.col(n).head(n);
  const double coenergy = sectors * (load.dot(newton_.x()) - newton_.stored_energy());
  const int factorizations_before =
      std::exchange(factorizations_reported_, tangent.factorizations());
  return {.flux = {flux.begin(), flux.end()},
          .tangent_inductance = to_matrix(derivatives.topLeftCorner(n, n)),
          .flux_per_radian = {flux_per_radian.begin(), flux_per_radian.end()},
          .torque = sectors * (torque.value + correction[n]),
          .energy = flux.dot(i) - coenergy,
          .cost = {.solves = 1,
                   .factorizations = tangent.factorizations() - factorizations_before,
                   .newton_iterations = iterations}};
}

Matrix Position::secant_inductance() {
  return to_matrix(machine_.domain.symmetry.sectors * loads_.transpose() *
                   newton_.solve_secant(loads_));
}

std::vector<Vec3> Position::flux_density(std::span<const int> tets) const {
  return field_at_points(machine_.space.curl(), newton_.table(), tets, newton_.x());
}

}  // namespace fluxlink::fe
