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

namespace {

Matrix interpolate(const Matrix& before, const Matrix& after, double share) {
  Matrix result(before.size());
  for (std::size_t k = 0; k < result.entries().size(); ++k) {
    result.entries()[k] = std::lerp(before.entries()[k], after.entries()[k], share);
  }
  return result;
}

Linearization interpolate(const Linearization& before, const Linearization& after,
                          std::span<const double> currents, double strip_angle, double share) {
  Linearization result{.tangent_inductance =
                           interpolate(before.tangent_inductance, after.tangent_inductance, share)};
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

}  // namespace

Linearization linearize_at(const Machine& machine, double angle, std::span<const double> currents,
                           const std::function<Linearization(int position)>& solve) {
  const Rotor& rotor = machine.rotor;
  const auto [position, share] = split_angle(rotor, angle);
  const int beyond = machine.spec.emf == EmfMethod::finite_difference && rotor.exists() ? 1 : 0;
  std::vector<Linearization> at;
  FieldCost cost;
  for (int k = -beyond; k <= (share > 0 ? 1 : 0) + beyond; ++k) {
    at.push_back(solve((position + k + rotor.positions) % rotor.positions));
    cost += at.back().cost;
  }
  for (std::size_t k = 1; beyond > 0 && k + 1 < at.size(); ++k) {
    for (std::size_t winding = 0; winding < currents.size(); ++winding) {
      at[k].flux_per_radian[winding] =
          (at[k + 1].flux[winding] - at[k - 1].flux[winding]) / (2 * rotor.strip_angle);
    }
  }
  Linearization result =
      share > 0 ? interpolate(at[beyond], at[beyond + 1], currents, rotor.strip_angle, share)
                : at[beyond];
  result.cost = cost;
  return result;
}

}  // namespace fluxlink::fe
