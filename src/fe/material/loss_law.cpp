#include "fe/material/loss_law.hpp"

#include <Eigen/Cholesky>

#include <algorithm>
#include <cmath>

namespace fluxlink::fe {
namespace {

constexpr Eigen::Index loss_nodes = 9;

/// The node below a share of the range, and the share of the way to the next.
std::pair<Eigen::Index, double> between_nodes(double share) {
  const double place = std::clamp(share, 0.0, 1.0) * (loss_nodes - 1);
  const auto node = std::min(static_cast<Eigen::Index>(place), loss_nodes - 2);
  return {node, place - static_cast<double>(node)};
}

/// Of each part, for a coefficient of 1.
Eigen::Array3d unit_losses(const LossPoint& point) {
  const double rate = point.hertz * point.tesla;
  return {rate * point.tesla, rate * rate, rate * std::sqrt(rate)};
}

/// Penalizes bends in the hysteresis' logarithm, and slopes in the other two. A table's rounding
/// would otherwise move loss to and fro between the parts.
Eigen::MatrixXd roughness_penalty() {
  constexpr double stiffness = 0.1;
  Eigen::MatrixXd rows = Eigen::MatrixXd::Zero(3 * loss_nodes, 3 * loss_nodes);
  for (Eigen::Index k = 0; k + 1 < 3 * loss_nodes; ++k) {
    if (k + 2 < loss_nodes) rows.block<1, 3>(k, k) << 1, -2, 1;
    if (k >= loss_nodes && (k + 1) % loss_nodes != 0) rows.block<1, 2>(k, k) << 1, -1;
  }
  return stiffness * stiffness * rows.transpose() * rows;
}

/// The coefficients' logarithms, part by part, from Gauss-Newton steps on the relative errors. Only
/// the `free` parts count; the others are the given `eddy`.
Eigen::VectorXd fit_logarithms(std::span<const LossPoint> table, std::span<const double> shares,
                               const Eigen::Array3d& free, double eddy) {
  constexpr int iterations = 200;
  constexpr double pull = 1e-5;  // towards the start, for nodes that no point is near
  constexpr double damping = 1e-3;
  const Eigen::Array3d usual_shares(0.4, 0.2, 0.2);
  Eigen::Array3d guess = Eigen::Array3d::Zero();
  for (const LossPoint& point : table)
    guess += (usual_shares * point.loss / unit_losses(point)).log() / std::ssize(table);
  const Eigen::VectorXd start = guess.transpose().replicate(loss_nodes, 1).reshaped();
  Eigen::MatrixXd penalty = roughness_penalty();
  penalty.diagonal().array() += pull;

  Eigen::VectorXd logarithms = start;
  for (int iteration = 0; iteration < iterations; ++iteration) {
    Eigen::MatrixXd slopes = Eigen::MatrixXd::Zero(std::ssize(table), start.size());
    Eigen::VectorXd misses(table.size());
    for (Eigen::Index row = 0; row < misses.size(); ++row) {
      const auto [node, onward] = between_nodes(shares[row]);
      const auto by_part = logarithms.reshaped(loss_nodes, 3);
      const Eigen::Array3d units = unit_losses(table[row]);
      const Eigen::Array3d parts =
          free * units *
          ((1 - onward) * by_part.row(node) + onward * by_part.row(node + 1))
              .transpose()
              .array()
              .exp();
      const double total = parts.sum() + eddy * units[1];
      misses[row] = std::log(table[row].loss / total);
      for (Eigen::Index part = 0; part < 3; ++part)
        slopes.block<1, 2>(row, part * loss_nodes + node) =
            parts[part] / total * Eigen::RowVector2d(1 - onward, onward);
    }
    Eigen::MatrixXd normal = slopes.transpose() * slopes + penalty;
    normal.diagonal().array() += damping;
    const Eigen::VectorXd step =
        normal.llt().solve(slopes.transpose() * misses - penalty * (logarithms - start));
    logarithms += step / std::max(1.0, 2 * step.lpNorm<Eigen::Infinity>());
  }
  return logarithms;
}

}  // namespace

LossLaw::LossLaw(std::span<const LossPoint> table, std::optional<double> eddy)
    : least_tesla_(std::ranges::min(table, {}, &LossPoint::tesla).tesla),
      highest_tesla_(std::ranges::max(table, {}, &LossPoint::tesla).tesla),
      highest_hertz_(std::ranges::max(table, {}, &LossPoint::hertz).hertz) {
  const double least_hertz = std::ranges::min(table, {}, &LossPoint::hertz).hertz;
  // 50 and 60 Hz tell two parts apart, but not three.
  const bool shows_eddy = highest_hertz_ > 1.15 * least_hertz;
  const bool shows_excess = highest_hertz_ > 1.5 * least_hertz;
  if (!shows_eddy && !eddy) least_hertz_ = least_hertz;
  std::vector<double> shares;
  for (const LossPoint& point : table)
    shares.push_back((point.tesla - least_tesla_) / (highest_tesla_ - least_tesla_ + 1e-300));
  const Eigen::Array3d free(1, shows_eddy && !eddy ? 1 : 0, shows_excess ? 1 : 0);
  const Eigen::VectorXd fitted =
      fit_logarithms(table, shares, free, eddy.value_or(0)).array().exp();
  for (Eigen::Index node = 0; node < loss_nodes; ++node) {
    nodes_.push_back({fitted[node], eddy.value_or(free[1] * fitted[loss_nodes + node]),
                      free[2] * fitted[2 * loss_nodes + node]});
  }
}

LossLaw::Coefficients LossLaw::at(double tesla) const {
  if (nodes_.size() == 1 || tesla <= least_tesla_) return nodes_.front();
  if (tesla >= highest_tesla_) return nodes_.back();
  const auto [node, onward] =
      between_nodes((tesla - least_tesla_) / (highest_tesla_ - least_tesla_));
  const auto blend = [share = onward](double first, double second) {
    return first == second ? first : first * std::pow(second / first, share);
  };
  const Coefficients& first = nodes_[node];
  const Coefficients& second = nodes_[node + 1];
  return {blend(first.hysteresis, second.hysteresis), blend(first.eddy, second.eddy),
          blend(first.excess, second.excess)};
}

double LossLaw::loop_energy(double tesla) const {
  return at(tesla).hysteresis * (exponent_ == 2 ? tesla * tesla : std::pow(tesla, exponent_));
}

double LossLaw::of_sine(double hertz, double tesla) const {
  const Coefficients coefficients = at(tesla);
  const Eigen::Array3d units = unit_losses({hertz, tesla});
  return hertz * loop_energy(tesla) + coefficients.eddy * units[1] + coefficients.excess * units[2];
}

bool LossLaw::covers(double hertz, double tesla) const {
  constexpr double near = 1.25;
  constexpr double near_in_tesla = 1.1;
  return highest_hertz_ == 0 || (hertz <= near * highest_hertz_ && near * hertz >= least_hertz_ &&
                                 tesla <= near_in_tesla * highest_tesla_);
}

}  // namespace fluxlink::fe
