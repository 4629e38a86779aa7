#pragma once

#include <memory>

#include "fe/linear/tangent_solver.hpp"

namespace fluxlink::fe {

/// For positive definite matrices. A factor preconditions conjugate gradients, for later matrices
/// too, as long as that is cheaper than a new factor.
class FactorSolver : public TangentSolver {
 public:
  using TangentSolver::TangentSolver;

 protected:
  /// Of one pass over the factor with so many sides, against one with a single side.
  static double pass_cost(Eigen::Index sides) { return 1 + 0.6 * static_cast<double>(sides - 1); }
  /// With a joint, the right sides' last rows must be 0, and the factor must meet the constraints.
  Eigen::MatrixXd solve_to(const Eigen::Ref<const Eigen::MatrixXd>& right_sides, double tolerance,
                           const Eigen::ArrayXd& floors) override;

 private:
  [[nodiscard]] virtual bool has_factor() const = 0;
  [[nodiscard]] virtual int solves_per_factorization() const = 0;

  bool iterate(const Eigen::Ref<const Eigen::MatrixXd>& right_sides, double tolerance,
               const Eigen::ArrayXd& floors, Eigen::MatrixXd& x);
};

/// For K + gain B' R^-1 B, by UMFPACK's factor of the sparse system that is not symmetric:
///
///     | K        -B' |
///     | gain B    R  |
///
/// `mass` multiplies by B' R^-1 B. The pattern and R must outlive it.
std::unique_ptr<TangentSolver> make_block_solver(const SparsePattern& pattern,
                                                 const SparseMatrix& coupling,
                                                 const SparseMatrix& resistance,
                                                 MatrixProduct mass);

}  // namespace fluxlink::fe
