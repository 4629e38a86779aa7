#pragma once

#include <Eigen/Core>

#include <functional>

namespace fluxlink::fe {

using MatrixProduct = std::function<Eigen::MatrixXd(const Eigen::MatrixXd&)>;

/// Paige and Saunders' iteration for a symmetric matrix that is not definite. It ends when the
/// square of the residual, in the norm of the positive definite preconditioner, is below the floor
/// or has fallen by tolerance^2. Throws a ConvergenceError if it does not get there.
Eigen::VectorXd minres(const MatrixProduct& multiply, const MatrixProduct& precondition,
                       const Eigen::VectorXd& right_side, double tolerance, double floor);

}  // namespace fluxlink::fe
