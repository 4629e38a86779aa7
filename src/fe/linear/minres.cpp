#include "fe/linear/minres.hpp"

#include <cmath>
#include <utility>

#include "fluxlink/error.hpp"

namespace fluxlink::fe {

using Eigen::VectorXd;

// Lanczos vectors v, with z the preconditioned ones, and a QR factorization of their tridiagonal
// matrix by plane rotations.
VectorXd minres(const MatrixProduct& multiply, const MatrixProduct& precondition,
                const VectorXd& right_side, double tolerance, double floor) {
  constexpr int most_passes = 5000;
  VectorXd x = VectorXd::Zero(right_side.size());
  VectorXd v = right_side;
  VectorXd z = precondition(v);
  double norm = std::sqrt(std::max(v.dot(z), 0.0));
  double residual = norm;
  const double wanted = std::max(tolerance * norm, std::sqrt(floor));
  VectorXd v_before = x;
  std::array<VectorXd, 2> directions = {x, x};  // the latest first, and so the rotations
  std::array<double, 2> cosines = {1, 1};
  std::array<double, 2> sines = {0, 0};
  for (int pass = 0; pass < most_passes; ++pass) {
    if (!std::isfinite(norm)) return z;  // the caller knows what has overflowed
    if (norm == 0 || (pass > 1 && std::abs(residual) <= wanted)) return x;
    v /= norm;
    z /= norm;
    VectorXd next = multiply(z);
    const double diagonal = next.dot(z);
    next -= diagonal * v + norm * v_before;
    VectorXd next_z = precondition(next);
    const double next_norm = std::sqrt(std::max(next.dot(next_z), 0.0));

    const double turned = cosines[0] * diagonal - cosines[1] * sines[0] * norm;
    const double pivot = std::hypot(turned, next_norm);
    if (pivot == 0) return x;
    directions[1] = (z - (sines[0] * diagonal + cosines[1] * cosines[0] * norm) * directions[0] -
                     sines[1] * norm * directions[1]) /
                    pivot;
    std::swap(directions[0], directions[1]);
    cosines = {turned / pivot, cosines[0]};
    sines = {next_norm / pivot, sines[0]};
    x += cosines[0] * residual * directions[0];
    residual *= -sines[0];

    v_before = std::exchange(v, std::move(next));
    z = std::move(next_z);
    norm = next_norm;
  }
  throw ConvergenceError(
      "the iteration across the sliding surface gave up; set solver.linear = \"direct\", or look "
      "for nearly flat elements");
}

}  // namespace fluxlink::fe
