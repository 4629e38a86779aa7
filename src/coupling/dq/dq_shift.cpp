#include "coupling/dq/dq_shift.hpp"

#include "core/iron_loss.hpp"

namespace fluxlink::coupling {

DqShift::DqShift(std::span<const DqValue> currents, std::span<const DqPoint> from,
                 std::span<const DqPoint> to, double pole_pairs)
    : pole_pairs_(pole_pairs) {
  for (std::size_t k = 0; k < currents.size(); ++k) {
    const DqValue flux = to[k].flux - from[k].flux;
    const double torque = to[k].torque - from[k].torque - torque_of(flux, currents[k]);
    const double watts = from[k].iron.total();
    differences_.push_back({currents[k], flux, torque / std::abs(currents[k]),
                            watts > 0 ? to[k].iron.total() / watts - 1 : 0});
  }
}

double DqShift::torque_of(DqValue flux, DqValue current) const {
  return 1.5 * pole_pairs_ * (std::conj(flux) * current).imag();
}

std::array<DqShift, 2> DqShift::parts() const {
  std::array parts = {*this, *this};
  for (Difference& known : parts[0].differences_) known = {known.current, known.flux.real()};
  for (Difference& known : parts[1].differences_) known.flux.real(0);
  return parts;
}

DqPoint DqShift::operator()(DqValue current, DqPoint point) const {
  const auto nearness = [&](const Difference& known) {
    return 1 / (std::norm(current - known.current) + 1e-12 * std::norm(known.current));
  };
  double all = 0;
  for (const Difference& known : differences_) all += nearness(known);
  const IronLoss iron = point.iron;
  for (const Difference& known : differences_) {
    const double weight = nearness(known) / all;
    point.flux += weight * known.flux;
    point.torque +=
        weight * (torque_of(known.flux, current) + known.torque_per_ampere * std::abs(current));
    add_loss(point.iron, iron, weight * known.iron);
  }
  return point;
}

}  // namespace fluxlink::coupling
