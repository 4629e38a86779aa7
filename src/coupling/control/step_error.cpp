#include "coupling/control/step_error.hpp"

#include <algorithm>

#include "core/dense.hpp"

// The flux is off in three ways, with d = i - p how far the currents depart from the straight line:
//
//   H is only a cubic        A segment over this step and the last is held against the knot between
//                            them. What it misses there is scaled down to this step alone.
//   L is only linear in s    The same for L, times d.
//   flux is not linear in d  Half of d (dL/di) d, with dL/di from the change of L along the step.
//
// Those hold while L changes smoothly. Saturation can hide between two knots of equal L, as when
// the flux goes from one sign to the other, but then the fluxes do not fit the slopes. That misfit,
// the cubic term of H, counts too as soon as it is a notable share of the flux's travel.
//
// A turning rotor changes L and bends H without any saturation. So there, what is put down to
// saturation is bounded by what the sharpest knee could do over so small a change of flux.
//
// Eddy currents add two more: the field's own estimate for its step in time, and that d, which the
// field never sees, meets an inductance that is not quite L.
//
// The circuit's response turns each into amperes and volts.

namespace fluxlink::coupling {
namespace {

constexpr double sharpest_knee = 0.05;  ///< of the peak flux, in which L of iron changes by itself
constexpr double cubic_share =
    0.2;  ///< of the misfit: s (1 - s) (1 - 2s) peaks at half of that, each way
constexpr double least_ratio = 0.2;  ///< of the last step to this; less would magnify its noise
constexpr double idle_share =
    1e-2;  ///< of the largest winding, for one that carries next to nothing
using Eigen::ArrayXd;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// A voltage is the rate of the flux, so the same step leaves it far less exact than a current.
constexpr double voltage_allowance = 5;

struct Misfit {
  VectorXd flux;      ///< between the change of flux and the mean of its two slopes
  double travel = 0;  ///< the size of the larger slope
};

Misfit misfit_of(const Segment& segment) {
  const auto n = std::ssize(segment.from().currents);
  VectorXd first(n);
  VectorXd last(n);
  for (int k = 0; k < n; ++k) {
    first[k] = segment.flux_slope(segment.from(), k);
    last[k] = segment.flux_slope(segment.to(), k);
  }
  return {dense(segment.to().field.flux) - dense(segment.from().field.flux) - (first + last) / 2,
          std::max(first.norm(), last.norm())};
}

/// part / whole, up to 1.
double share_of(double part, double whole) {
  return part < whole ? part / whole : 1;
}

/// Cuts a flux error down to what saturation could cause where the flux changes by `change`, if L
/// changes by no more than itself within a twentieth of the peak flux.
void keep_within_saturation(VectorXd& error, const VectorXd& change, const WindingPeaks& peaks) {
  const auto sizes = dense(peaks.flux).array().max(1e-12);
  const double reach = (change.array() / sizes).matrix().lpNorm<Eigen::Infinity>();
  const double most = reach * share_of(reach, sharpest_knee) / 2;
  error = error.array().min(most * sizes).max(-most * sizes);
}

/// The errors of H and of L in the middle of the step.
std::pair<VectorXd, MatrixXd> middle_errors(const StepEvidence& evidence, const Misfit& misfit) {
  const Knot& from = evidence.segment.from();
  const Knot& to = evidence.segment.to();
  const int n = from.field.tangent_inductance.size();
  const double ratio = evidence.before == nullptr ? 0
                                                  : (from.pose.time - evidence.before->pose.time) /
                                                        (to.pose.time - from.pose.time);
  VectorXd flux(n);
  MatrixXd inductance = MatrixXd::Zero(n, n);
  // With no knot to check against, the last term of H stands for those that are not known.
  if (ratio < least_ratio) return {cubic_share * misfit.flux, inductance};
  const Segment both(*evidence.before, to);
  const double time = from.pose.time;
  const double off_path = from.pose.angle - both.path().at(time).angle;
  for (int k = 0; k < n; ++k) {
    flux[k] = from.field.flux[k] - both.flux(time, k, from.currents) -
              from.field.flux_per_radian[k] * off_path;
    for (int l = 0; l < n; ++l)
      inductance(k, l) = from.field.tangent_inductance(k, l) - both.inductance(time, k, l);
  }
  return {flux / (16 * ratio * ratio), inductance / (4 * ratio)};
}

/// Mean squares of the errors of current, voltage and flux.
struct Squares {
  Eigen::ArrayX3d sums;  ///< in that order

  void add(const Response& response, const VectorXd& flux, double weight) {
    for (int k = 0; k < flux.size(); ++k) {
      double amperes = 0;
      double volts = 0;
      for (int l = 0; l < flux.size(); ++l) {
        amperes += response.current(k, l) * flux[l];
        volts += response.voltage(k, l) * flux[l];
      }
      sums.row(k) += weight * Eigen::Array3d(amperes, volts, flux[k]).square().transpose();
    }
  }

  [[nodiscard]] double share(const std::vector<int>& connected, const WindingPeaks& peaks) const {
    const auto relative = [&](int column, const std::vector<double>& sizes) {
      double largest = 0;
      for (const int k : connected) largest = std::max(largest, sizes[k]);
      double sum = 0;
      for (const int k : connected)
        sum += sums(k, column) / std::pow(std::max(sizes[k], idle_share * largest + 1e-9), 2);
      return std::sqrt(sum / static_cast<double>(connected.size()));
    };
    return connected.empty() ? 0
                             : std::max({relative(0, peaks.current),
                                         relative(1, peaks.voltage) / voltage_allowance,
                                         relative(2, peaks.flux)});
  }
};

}  // namespace

void WindingPeaks::raise(std::span<const Sample> samples) {
  const auto raise_all = [](std::vector<double>& peaks, const std::vector<double>& values) {
    peaks.resize(values.size());
    for (std::size_t k = 0; k < values.size(); ++k)
      peaks[k] = std::max(peaks[k], std::abs(values[k]));
  };
  for (const Sample& sample : samples) {
    raise_all(current, sample.currents);
    raise_all(voltage, sample.voltages);
    raise_all(flux, sample.flux);
  }
}

void WindingPeaks::scale(double factor) {
  for (std::vector<double>* peaks : {&current, &voltage, &flux}) {
    for (double& peak : *peaks) peak *= factor;
  }
}

StepError estimate_error(const StepEvidence& evidence, const std::vector<int>& connected,
                         const WindingPeaks& peaks) {
  const Segment& segment = evidence.segment;
  const auto first = dense(segment.from().field.tangent_inductance);
  const auto last = dense(segment.to().field.tangent_inductance);
  const MatrixXd mean = (first + last) / 2;
  const VectorXd travel = dense(segment.to().currents) - dense(segment.from().currents);
  const Misfit misfit = misfit_of(segment);
  const auto [flux_error, inductance_error] = middle_errors(evidence, misfit);
  const bool turning = segment.from().pose.angle != segment.to().pose.angle;
  VectorXd moved = mean.lazyProduct(travel) / 2;
  const double travelled = 2 * moved.norm();
  VectorXd hidden = cubic_share * share_of(misfit.flux.norm(), misfit.travel) * misfit.flux;
  if (turning) keep_within_saturation(hidden, moved, peaks);
  // Within a strip, what is left of H's error is that of L's change times the currents' travel.
  const VectorXd bend =
      evidence.within_one_strip ? VectorXd(inductance_error.lazyProduct(travel) / 12) : flux_error;

  const Eigen::Index n = travel.size();
  Squares at_end{Eigen::ArrayX3d::Zero(n, 3)};
  Squares of_currents = at_end;
  Squares counted = at_end;
  Squares with_angle = at_end;
  Squares of_eddy = at_end;
  VectorXd departure(n);
  VectorXd error(n);
  const EddyCurrents& eddy = segment.to().field.eddy;
  const std::span<const Sample> samples = evidence.samples;
  for (std::size_t k = 1; k < samples.size(); ++k) {
    const double s = segment.path().share(samples[k].time);
    const double weight =
        (samples[std::min(k + 1, samples.size() - 1)].time - samples[k - 1].time) /
        (2 * segment.path().duration());
    const Response& response = evidence.responses[s < 0.5 ? 0 : 1];
    // What the last step left at the start was its error, and no shorter step would cure it.
    departure = dense(samples[k].currents) - (1 - s) * dense(samples[0].currents) -
                s * dense(segment.to().currents);
    moved = mean.lazyProduct(departure);
    const auto add_saturation = [&] {
      if (turning) keep_within_saturation(error, moved, peaks);
      of_currents.add(response, error, weight);
      if (k + 1 == samples.size()) at_end.add(response, error, 1);
    };
    error = (last - first).lazyProduct(departure) * share_of(moved.norm(), travelled) / 2;
    add_saturation();
    error = std::pow(share_of(moved.norm(), misfit.travel), 2) * misfit.flux;
    add_saturation();
    const double arch = std::pow(4 * s * (1 - s), 2);
    of_currents.add(response, hidden, arch * weight);
    error = inductance_error.lazyProduct(departure);
    of_currents.add(response, error, arch * weight);
    with_angle.add(response, flux_error, arch * arch * weight);
    counted.add(response, bend, arch * arch * weight);
    if (eddy.losses.empty()) continue;
    const VectorXd off_line = dense(samples[k].currents) - (1 - s) * dense(samples[0].currents) -
                              s * dense(samples.back().currents);
    of_eddy.add(response, dense(eddy.flux_error), weight);
    of_eddy.add(response, dense(eddy.inductance_slope) * off_line / 2, weight);
  }
  counted.sums += of_currents.sums;
  with_angle.sums += of_currents.sums;
  const ArrayXd amperes = (counted.sums + of_eddy.sums).col(0).sqrt();
  const double eddy_share = of_eddy.share(connected, peaks);
  return {{amperes.begin(), amperes.end()},
          std::hypot(counted.share(connected, peaks), eddy_share / evidence.eddy_allowance),
          std::hypot(with_angle.share(connected, peaks), eddy_share),
          at_end.share(connected, peaks)};
}

}  // namespace fluxlink::coupling
