#include "fe/linear/joined_solver.hpp"

#include "fe/linear/direct_solver.hpp"
#include "fe/linear/joining_clock.hpp"

namespace fluxlink::fe {

using Eigen::MatrixXd;

MatrixXd JoinedSolver::with_multipliers(MatrixXd sides, const MatrixXd& m) const {
  const JoiningClock clock;
  joint().add_load(-m, sides);
  factor_.solve_parts(sides);
  sides.bottomRows(m.rows()) = m;
  return sides;
}

MatrixXd JoinedSolver::solve_with_factor(const MatrixXd& sides) {
  MatrixXd apart = sides;
  factor_.solve_parts(apart);
  return with_multipliers(
      sides,
      factor_.solve_complement(joint(), joint().mismatch(apart) - sides.bottomRows(multipliers())));
}

// The iteration starts from the least field that meets the constraints.
MatrixXd JoinedSolver::solve_to(const Eigen::Ref<const MatrixXd>& right_sides, double tolerance,
                                const Eigen::ArrayXd& floors) {
  if (!has_factor()) refresh();
  const MatrixXd gaps = right_sides.bottomRows(multipliers());
  const MatrixXd m = factor_.solve_complement(joint(), -gaps);
  const Eigen::ArrayXd energies = -m.cwiseProduct(gaps).colwise().sum();
  MatrixXd start = MatrixXd::Zero(right_sides.rows(), right_sides.cols());
  MatrixXd rest = right_sides;
  if ((energies > 1e-6 * floors).any()) {
    start = with_multipliers(std::move(start), m);
    rest -= multiply(start);
  }
  rest.bottomRows(multipliers()).setZero();
  return start +
         FactorSolver::solve_to(rest, tolerance, floors.max(tolerance * tolerance * energies));
}

std::unique_ptr<TangentSolver> make_direct_solver(const SparsePattern& pattern, const Joint& joint,
                                                  const Ordering& known_ordering,
                                                  Eigen::VectorXd mass) {
  if (joint.size() > 0) return std::make_unique<JoinedSolver>(pattern, joint, std::move(mass));
  return std::make_unique<DirectSolver>(pattern, known_ordering, std::move(mass));
}

}  // namespace fluxlink::fe
