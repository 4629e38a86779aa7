#pragma once

#include <memory>

#include "fe/linear/cycle.hpp"
#include "fe/linear/tangent_solver.hpp"

namespace fluxlink::fe {

/// Conjugate gradients with hypre's preconditioner, for the singular matrices of an edge space with
/// no gauge. A right side must have no part along the gradients.
class MultigridSolver : public TangentSolver {
 public:
  /// Whether hypre is built in and loads. The first call starts MPI, and changes the environment
  /// meanwhile.
  static bool available();

  MultigridSolver(const SparsePattern& pattern, NodalMaps maps)
      : TangentSolver(pattern), pattern_(pattern), maps_(std::move(maps)) {}

  [[nodiscard]] std::size_t factor_bytes() const override;

 private:
  bool make_factor(const Eigen::VectorXd& values) override;
  [[nodiscard]] Eigen::MatrixXd solve_with_factor(const Eigen::MatrixXd& sides) override;
  Eigen::MatrixXd solve_to(const Eigen::Ref<const Eigen::MatrixXd>& right_sides, double tolerance,
                           const Eigen::ArrayXd& floors) override;
  [[nodiscard]] Eigen::VectorXd iterate(Eigen::VectorXd residual, double tolerance, double floor);

  const SparsePattern& pattern_;
  NodalMaps maps_;
  std::unique_ptr<MultigridCycle> cycle_;
};

}  // namespace fluxlink::fe
