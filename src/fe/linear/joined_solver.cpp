#include "fe/linear/joined_solver.hpp"

#include "fe/linear/direct_solver.hpp"

namespace fluxlink::fe {

using Eigen::MatrixXd;

bool JoinedSolver::make_factor(const Eigen::VectorXd& values) {
  passes_ = 0;
  extra_work_ = 0;
  return factor_.renew(values);
}

MatrixXd JoinedSolver::solve_with_factor(const MatrixXd& sides) {
  ++passes_;
  return factor_.solve(joint(), sides);
}

// The iteration starts from the least field that meets the constraints.
MatrixXd JoinedSolver::solve_to(const Eigen::Ref<const MatrixXd>& right_sides, double tolerance,
                                const Eigen::ArrayXd& floors) {
  // No single solve pays for a factor, but the few of a step do together. Most of them are still
  // to come when this share of its cost has been spent.
  constexpr double patience = 0.3;
  if (!has_factor() || extra_work_ >= patience * solves_per_factorization()) refresh();
  passes_ = 0;
  const MatrixXd gaps = right_sides.bottomRows(multipliers());
  const MatrixXd m = factor_.solve_complement(joint(), -gaps);
  const Eigen::ArrayXd energies = -m.cwiseProduct(gaps).colwise().sum();
  MatrixXd start = MatrixXd::Zero(right_sides.rows(), right_sides.cols());
  MatrixXd rest = right_sides;
  if ((energies > 1e-6 * floors).any()) {
    start.bottomRows(multipliers()) = m;
    factor_.solve_for_multipliers(joint(), start);
    rest -= multiply(start);
  }
  rest.bottomRows(multipliers()).setZero();
  start += FactorSolver::solve_to(rest, tolerance, floors.max(tolerance * tolerance * energies));
  constexpr int with_current_factor = 3;
  extra_work_ += std::max(0, passes_ - with_current_factor) * pass_cost(start.cols());
  return start;
}

std::unique_ptr<TangentSolver> make_direct_solver(const SparsePattern& pattern, const Joint& joint,
                                                  const Ordering& known_ordering,
                                                  Eigen::VectorXd mass) {
  if (joint.size() > 0) return std::make_unique<JoinedSolver>(pattern, joint, std::move(mass));
  return std::make_unique<DirectSolver>(pattern, known_ordering, std::move(mass));
}

}  // namespace fluxlink::fe
