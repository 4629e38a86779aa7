#pragma once

#include <span>

#include "core/field_model.hpp"
#include "core/hermite.hpp"

namespace fluxlink::coupling {

/// A field solution, with where it was taken.
struct Knot {
  OperatingPoint point;
  Linearization field;
};

/// What the knot's linear model gives at another time and angle, at the same currents.
Knot extrapolate(const Knot& knot, double time, double angle);

/// The machine between two knots, for s from 0 to 1 in time:
///
///     flux(i, s) = H(s) + L(s) (i - p(s))
///
/// p is the straight line between the knots' currents, L is linear in s, and H is the cubic through
/// both fluxes whose end slopes are E d(angle) + L dp. Flux is continuous from one segment to the
/// next for any currents, so nothing drifts.
class Segment {
 public:
  Segment() = default;
  Segment(Knot from, Knot to);

  [[nodiscard]] const Knot& from() const { return from_; }
  [[nodiscard]] const Knot& to() const { return to_; }

  [[nodiscard]] double angle(double time) const;
  [[nodiscard]] double inductance(double time, int row, int column) const;
  /// i - p for one winding.
  [[nodiscard]] double departure(double time, int winding, std::span<const double> currents) const;
  [[nodiscard]] double flux(double time, int winding, std::span<const double> currents) const;
  [[nodiscard]] double torque(double time, std::span<const double> currents) const;
  [[nodiscard]] double energy(double time, std::span<const double> currents) const;

  /// The slope of H in s at a knot, were it one of this segment's ends.
  [[nodiscard]] double flux_slope(const Knot& knot, int winding) const;

 private:
  [[nodiscard]] double share(double time) const {
    return (time - from_.point.time) / (to_.point.time - from_.point.time);
  }

  Knot from_;
  Knot to_;
  std::vector<HermiteCubic> flux_;
};

}  // namespace fluxlink::coupling
