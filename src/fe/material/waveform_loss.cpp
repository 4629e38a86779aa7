#include "fe/material/waveform_loss.hpp"

#include <Eigen/Eigenvalues>

#include <algorithm>
#include <cmath>

#include "core/constants.hpp"

namespace fluxlink::fe {
namespace {

/// The means of |dB/dt|^2 and |dB/dt|^1.5 for a sine of 1 Hz and 1 T.
constexpr double sine_square = 2 * pi * pi;
constexpr double sine_three_halves = 8.763364804;

}  // namespace

double WaveformLoss::hertz() const {
  return peak > 0 ? std::sqrt(square_rate / sine_square) / peak : 0;
}

LossMeter::LossMeter(const Eigen::VectorXd& times)
    : duration_(times[times.size() - 1] - times[0]), weights_(Eigen::VectorXd::Zero(times.size())) {
  const Eigen::Index count = times.size() - 1;
  const Eigen::VectorXd steps = times.tail(count) - times.head(count);
  inverse_steps_ = steps.array().inverse();
  weights_.head(count) += steps / (2 * duration_);
  weights_.tail(count) += steps / (2 * duration_);
}

// Rainflow counting, from the highest value round to it again. A waveform that does not end where
// it began is closed, and the loops then count only for the share of the way that it really goes.
double LossMeter::loops_energy(const LossLaw& law, const Eigen::RowVectorXd& values) {
  const Eigen::Index count = values.size();
  Eigen::Index top = 0;
  values.maxCoeff(&top);
  turns_.assign(1, values[top]);
  double way = 0;
  for (Eigen::Index k = top + 1; k <= top + count; ++k) {
    const double value = values[k < count ? k : k - count];
    const double rise = value - turns_.back();
    way += std::abs(rise);
    if (turns_.size() > 1 && rise * (turns_.back() - turns_.end()[-2]) >= 0) {
      turns_.back() = value;
    } else if (rise != 0) {
      turns_.push_back(value);
    }
  }
  double joules = 0;
  open_.clear();
  for (const double turn : turns_) {
    while (open_.size() >= 2) {
      const double swing = std::abs(open_.back() - open_.end()[-2]);
      if (std::abs(turn - open_.back()) < swing) break;
      joules += law.loop_energy(swing / 2);
      open_.resize(open_.size() - 2);
    }
    open_.push_back(turn);
  }
  return way > 0 ? joules * (1 - std::abs(values[count - 1] - values[0]) / way) : 0;
}

WaveformLoss LossMeter::loss(const LossLaw& law, const Eigen::Matrix3Xd& b) {
  WaveformLoss found;
  double three_halves = 0;
  const Eigen::Vector3d mean = b.lazyProduct(weights_);
  Eigen::Matrix3d spread = Eigen::Matrix3d::Zero();
  for (Eigen::Index k = 0; k < b.cols(); ++k) {
    const Eigen::Vector3d off = b.col(k) - mean;
    spread.noalias() += weights_[k] * off * off.transpose();
    if (k == 0) continue;
    const double change = (b.col(k) - b.col(k - 1)).norm();
    const double rate = change * inverse_steps_[k - 1];
    found.square_rate += change * rate / duration_;
    three_halves += change * std::sqrt(rate) / duration_;
  }
  // A field that rotates has loops along each of its principal axes.
  constexpr double negligible = 1e-6;
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> axes;
  axes.computeDirect(spread);
  for (int axis = 2; axis >= 0; --axis) {
    if (!(axes.eigenvalues()[axis] > negligible * axes.eigenvalues()[2])) break;
    const Eigen::RowVectorXd along = axes.eigenvectors().col(axis).transpose().lazyProduct(b);
    found.peak = std::max(found.peak, (along.maxCoeff() - along.minCoeff()) / 2);
    found.hysteresis += loops_energy(law, along) / duration_;
  }
  const LossLaw::Coefficients coefficients = law.at(found.peak);
  found.eddy = coefficients.eddy * found.square_rate / sine_square;
  found.excess = coefficients.excess * three_halves / sine_three_halves;
  return found;
}

}  // namespace fluxlink::fe
