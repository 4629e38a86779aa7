#pragma once

#include <span>

#include "core/field_model.hpp"
#include "fe/domain/rotor.hpp"

namespace fluxlink::fe {

/// An angle as the rotor position at or before it, and the share of a strip that it lies past that.
struct StripAngle {
  int position = 0;
  double share = 0;
};

StripAngle split_angle(const Rotor& rotor, double angle);

/// The machine between two positions, from solutions at the same currents. Flux is the cubic that
/// has the slopes E, and coenergy the cubic that has the torques for slopes. L is linear.
Linearization interpolate(const Linearization& before, const Linearization& after,
                          std::span<const double> currents, double strip_angle, double share);

Matrix interpolate(const Matrix& before, const Matrix& after, double share);

}  // namespace fluxlink::fe
