#include "fe/lock_step.hpp"

#include <cmath>
#include <numeric>

#include "core/hermite.hpp"

namespace fluxlink::fe {

StripAngle split_angle(const Rotor& rotor, double angle) {
  if (!rotor.exists()) return {};
  constexpr double snap = 1e-7;  // of a strip
  const double strips = std::fmod(angle / rotor.strip_angle, rotor.positions) + rotor.positions;
  const double whole = std::floor(strips + snap);
  return {static_cast<int>(whole) % rotor.positions, strips - whole < snap ? 0 : strips - whole};
}

Matrix interpolate(const Matrix& before, const Matrix& after, double share) {
  Matrix result(before.size());
  for (std::size_t k = 0; k < result.entries().size(); ++k) {
    result.entries()[k] = std::lerp(before.entries()[k], after.entries()[k], share);
  }
  return result;
}

Linearization interpolate(const Linearization& before, const Linearization& after,
                          std::span<const double> currents, double strip_angle, double share) {
  Linearization result{
      .tangent_inductance = interpolate(before.tangent_inductance, after.tangent_inductance, share),
      .cost = before.cost};
  result.cost += after.cost;
  for (std::size_t k = 0; k < currents.size(); ++k) {
    const HermiteCubic flux(before.flux[k], before.flux_per_radian[k] * strip_angle, after.flux[k],
                            after.flux_per_radian[k] * strip_angle);
    result.flux.push_back(flux.value(share));
    result.flux_per_radian.push_back(flux.slope(share) / strip_angle);
  }
  const auto linked = [&](const Linearization& at) {
    return std::inner_product(currents.begin(), currents.end(), at.flux.begin(), 0.0);
  };
  const HermiteCubic coenergy(linked(before) - before.energy, before.torque * strip_angle,
                              linked(after) - after.energy, after.torque * strip_angle);
  result.torque = coenergy.slope(share) / strip_angle;
  result.energy = linked(result) - coenergy.value(share);
  return result;
}

}  // namespace fluxlink::fe
