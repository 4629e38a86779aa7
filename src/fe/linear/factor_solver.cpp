#include "fe/linear/factor_solver.hpp"

#include <cmath>

#include "fluxlink/error.hpp"

namespace fluxlink::fe {

Eigen::MatrixXd FactorSolver::solve_to(const Eigen::Ref<const Eigen::MatrixXd>& right_sides,
                                       double tolerance, const Eigen::ArrayXd& floors) {
  // The iteration measures its error with the factor, and one that is far too stiff would hide it.
  if (factor_gain() > 8 * gain()) refresh();
  Eigen::MatrixXd x;
  while (!has_factor() || !iterate(right_sides, tolerance, floors, x)) {
    if (factor_is_current()) {
      if (!x.allFinite()) return x;  // the caller knows what has overflowed
      throw ConvergenceError(
          "the field's matrix is too ill-conditioned to solve; look for nearly flat elements, or a "
          "permeability above 1e8");
    }
    refresh();
  }
  return x;
}

// Conjugate gradients on all columns side by side, since they then share each pass over the
// factor. Gives up as soon as the rate so far shows that a new factor is cheaper.
bool FactorSolver::iterate(const Eigen::Ref<const Eigen::MatrixXd>& right_sides, double tolerance,
                           const Eigen::ArrayXd& floors, Eigen::MatrixXd& x) {
  const auto dots = [](const Eigen::MatrixXd& u, const Eigen::MatrixXd& v) -> Eigen::ArrayXd {
    return u.cwiseProduct(v).colwise().sum();
  };
  const double affordable = factor_is_current()
                                ? 200 * std::sqrt(mass_excess())
                                : solves_per_factorization() / pass_cost(right_sides.cols());
  // A factor from saturation hides the residual of iron that has left it, by as much as it is too
  // stiff there. The error's energy may be this many times what is wanted, and no more.
  constexpr double hidden = 30;
  const double caution = std::max(1.0, factor_excess() / hidden);

  x.setZero(right_sides.rows(), right_sides.cols());
  Eigen::MatrixXd residual = right_sides;
  Eigen::MatrixXd direction = solve_with_factor(residual);
  Eigen::ArrayXd error = dots(residual, direction);
  Eigen::ArrayXd energy = Eigen::ArrayXd::Zero(error.size());
  Eigen::ArrayXd last_keep = energy;
  for (int pass = 1;; ++pass) {
    const Eigen::MatrixXd response = multiply(direction);
    const Eigen::ArrayXd step = (error <= 0).select(0, error / dots(direction, response));
    x += direction * step.matrix().asDiagonal();
    residual -= response * step.matrix().asDiagonal();
    energy += step * error;
    // The preconditioner finds the multipliers that fit a field, whatever the step.
    if ((caution * error <= floors).all()) {
      x.bottomRows(multipliers()) = direction.bottomRows(multipliers());
      return true;
    }

    const Eigen::MatrixXd preconditioned = solve_with_factor(residual);
    const Eigen::ArrayXd next_error = dots(residual, preconditioned);
    const Eigen::ArrayXd wanted = (tolerance * tolerance * energy).max(floors) / caution;
    const Eigen::ArrayXd keep = (error > 0).select(next_error / error, 0);
    // Of the last two passes. The first one's gain says little of the rest.
    const Eigen::ArrayXd rate = (keep * (pass > 2 ? last_keep : keep)).min(0.99).log() / 2;
    last_keep = keep;
    direction = preconditioned + direction * keep.matrix().asDiagonal();
    error = next_error;
    if (!error.allFinite()) return false;
    if ((error <= wanted).all()) {
      // A current factor undoes its own rounding, for nothing.
      const Eigen::Index rows = factor_is_current() ? x.rows() : multipliers();
      x.bottomRows(rows) += preconditioned.bottomRows(rows);
      return true;
    }

    const double left = (error > wanted).select((wanted / error).log() / rate, 0).maxCoeff();
    if (pass > affordable || (pass >= 3 && !factor_is_current() && left > affordable)) return false;
  }
}

}  // namespace fluxlink::fe
