#pragma once

#include <Eigen/Core>

#include "fe/material/loss_law.hpp"

namespace fluxlink::fe {

/// The mean loss under any course of B, in W/kg.
struct WaveformLoss {
  double hysteresis = 0;
  double eddy = 0;
  double excess = 0;
  double peak = 0;         ///< half the swing of B along its main axis
  double square_rate = 0;  ///< the mean of |dB/dt|^2

  [[nodiscard]] double total() const { return hysteresis + eddy + excess; }
  /// Of the sine that has this peak and this mean square of the rate.
  [[nodiscard]] double hertz() const;
};

/// Finds that for many waveforms that are straight between the same times.
class LossMeter {
 public:
  /// The times rise.
  explicit LossMeter(const Eigen::VectorXd& times);

  /// `b` has a column for each time.
  [[nodiscard]] WaveformLoss loss(const LossLaw& law, const Eigen::Matrix3Xd& b);

 private:
  [[nodiscard]] double loops_energy(const LossLaw& law, const Eigen::RowVectorXd& values);

  double duration_;
  Eigen::ArrayXd inverse_steps_;
  Eigen::VectorXd weights_;  // of the times in a mean
  std::vector<double> turns_;
  std::vector<double> open_;
};

}  // namespace fluxlink::fe
