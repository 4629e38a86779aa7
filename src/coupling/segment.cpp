#include "coupling/segment.hpp"

#include <cmath>

namespace fluxlink::coupling {

Knot extrapolate(const Knot& knot, double time, double angle) {
  Knot later = knot;
  const double turn = angle - knot.point.angle;
  later.point.time = time;
  later.point.angle = angle;
  later.field.energy -= knot.field.torque * turn;
  for (std::size_t k = 0; k < later.field.flux.size(); ++k) {
    later.field.flux[k] += knot.field.flux_per_radian[k] * turn;
    later.field.energy += knot.point.currents[k] * knot.field.flux_per_radian[k] * turn;
  }
  return later;
}

Segment::Segment(Knot from, Knot to) : from_(std::move(from)), to_(std::move(to)) {
  for (int k = 0; k < std::ssize(from_.field.flux); ++k) {
    flux_.emplace_back(from_.field.flux[k], flux_slope(from_, k), to_.field.flux[k],
                       flux_slope(to_, k));
  }
}

double Segment::flux_slope(const Knot& knot, int winding) const {
  double slope = knot.field.flux_per_radian[winding] * (to_.point.angle - from_.point.angle);
  for (int k = 0; k < std::ssize(knot.point.currents); ++k) {
    slope += knot.field.tangent_inductance(winding, k) *
             (to_.point.currents[k] - from_.point.currents[k]);
  }
  return slope;
}

double Segment::angle(double time) const {
  return std::lerp(from_.point.angle, to_.point.angle, share(time));
}

double Segment::inductance(double time, int row, int column) const {
  const double first = from_.field.tangent_inductance(row, column);
  return first + share(time) * (to_.field.tangent_inductance(row, column) - first);
}

double Segment::departure(double time, int winding, std::span<const double> currents) const {
  const double first = from_.point.currents[winding];
  return currents[winding] - first - share(time) * (to_.point.currents[winding] - first);
}

double Segment::flux(double time, int winding, std::span<const double> currents) const {
  double flux = flux_[winding].value(share(time));
  for (int k = 0; k < std::ssize(currents); ++k) {
    flux += inductance(time, winding, k) * departure(time, k, currents);
  }
  return flux;
}

// The field's own torque, not one derived from the flux above, so the energy balance tests both.
double Segment::torque(double time, std::span<const double> currents) const {
  const double s = share(time);
  double torque = std::lerp(from_.field.torque, to_.field.torque, s);
  for (int k = 0; k < std::ssize(currents); ++k) {
    torque += std::lerp(from_.field.flux_per_radian[k], to_.field.flux_per_radian[k], s) *
              departure(time, k, currents);
  }
  return torque;
}

// Energy is flux . i less the coenergy, which along p is a cubic with slopes T d(angle) + flux .
// dp.
double Segment::energy(double time, std::span<const double> currents) const {
  const auto coenergy = [&](const Knot& knot) {
    std::pair value_and_slope{-knot.field.energy,
                              knot.field.torque * (to_.point.angle - from_.point.angle)};
    for (std::size_t k = 0; k < currents.size(); ++k) {
      value_and_slope.first += knot.field.flux[k] * knot.point.currents[k];
      value_and_slope.second +=
          knot.field.flux[k] * (to_.point.currents[k] - from_.point.currents[k]);
    }
    return value_and_slope;
  };
  const auto [value0, slope0] = coenergy(from_);
  const auto [value1, slope1] = coenergy(to_);
  double energy = -HermiteCubic(value0, slope0, value1, slope1).value(share(time));
  for (int k = 0; k < std::ssize(currents); ++k) {
    const double linked = flux(time, k, currents);
    energy += linked * currents[k] -
              (flux_[k].value(share(time)) + linked) / 2 * departure(time, k, currents);
  }
  return energy;
}

}  // namespace fluxlink::coupling
