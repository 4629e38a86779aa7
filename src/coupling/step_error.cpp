#include "coupling/step_error.hpp"

#include <Eigen/Cholesky>

namespace fluxlink::coupling {

StepError estimate_error(const Segment& segment, std::span<const Sample> samples,
                         const std::vector<int>& connected) {
  if (connected.empty()) return {};
  const Knot& from = segment.from();
  const Knot& to = segment.to();
  const auto n = std::ssize(connected);
  const auto inductance = [&](const Knot& knot) -> Eigen::MatrixXd {
    const Matrix& all = knot.field.tangent_inductance;
    return Eigen::Map<const Eigen::MatrixXd>(all.entries().data(), all.size(), all.size())(
        connected, connected);
  };
  const Eigen::MatrixXd change = inductance(to) - inductance(from);
  const Eigen::LDLT<Eigen::MatrixXd> ends[] = {inductance(from).ldlt(), inductance(to).ldlt()};
  const auto as_current = [&](const Eigen::VectorXd& flux) {
    return std::max(ends[0].solve(flux).lpNorm<Eigen::Infinity>(),
                    ends[1].solve(flux).lpNorm<Eigen::Infinity>());
  };
  Eigen::VectorXd travel(n);
  Eigen::VectorXd cubic_part(n);
  for (Eigen::Index k = 0; k < n; ++k) {
    const int winding = connected[k];
    travel[k] = to.point.currents[winding] - from.point.currents[winding];
    cubic_part[k] = to.field.flux[winding] - from.field.flux[winding] -
                    (segment.flux_slope(from, winding) + segment.flux_slope(to, winding)) / 2;
  }

  StepError error;
  // At rest, the cubic term of H is the last that is known, so it stands for those that are not.
  if (from.point.angle == to.point.angle) error.within = 0.2 * as_current(cubic_part);
  Eigen::VectorXd departure(n);
  for (const Sample& sample : samples) {
    for (Eigen::Index k = 0; k < n; ++k) {
      departure[k] = segment.departure(sample.time, connected[k], sample.currents);
    }
    // The second-order term in the departure, with dL/di from the change along the step.
    const double reach = departure.norm() < travel.norm() ? departure.norm() / travel.norm() : 1;
    error.at_end = as_current(change * departure) * reach / 2;
    error.within = std::max(error.within, error.at_end);
  }
  return error;
}

}  // namespace fluxlink::coupling
