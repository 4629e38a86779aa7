#pragma once

#include "support/formula_model.hpp"

namespace fluxlink::test {

/// A linear three-phase motor with 4 poles, as the textbooks have it.
struct DqMotor {
  double flux = 0.1;
  double ld = 0.004;
  double lq = 0.01;
  double resistance = 0.5;
  double axis = 20 * degree;  ///< the angle at which d lies on the first phase
  int sequence = 1;
  double cogging = 0;  ///< N m, 24 times in a period

  [[nodiscard]] double torque(double id, double iq) const {
    return 3 * (flux + (ld - lq) * id) * iq;
  }

  [[nodiscard]] FormulaModel model() const {
    return {{{{"a", resistance}, {"b", resistance}, {"c", resistance}}, pi},
            [motor = *this](const OperatingPoint& point) { return motor.at(point); }};
  }

  [[nodiscard]] Linearization at(const OperatingPoint& point) const {
    constexpr double leakage = 1e-3;
    const auto angle_of = [&](int k) {
      return 2 * (point.angle - axis) - sequence * k * 2 * pi / 3;
    };
    const std::vector<double>& i = point.currents;
    Linearization field{std::vector<double>(3), Matrix(3), std::vector<double>(3),
                        cogging * std::sin(48 * point.angle),
                        cogging / 48 * std::cos(48 * point.angle)};
    double slope = 48 * cogging * std::cos(48 * point.angle);
    for (int k = 0; k < 3; ++k) {
      field.flux[k] = flux * std::cos(angle_of(k));
      field.flux_per_radian[k] = -2 * flux * std::sin(angle_of(k));
      field.torque += field.flux_per_radian[k] * i[k];
      slope -= 4 * field.flux[k] * i[k];
      for (int l = 0; l < 3; ++l) {
        const double salient = (ld - lq) / 3 * std::cos(angle_of(k) + angle_of(l));
        const double turning = -4 * (ld - lq) / 3 * std::sin(angle_of(k) + angle_of(l));
        const double henries =
            (ld + lq) / 3 * std::cos(angle_of(k) - angle_of(l)) + salient + leakage / 3;
        field.tangent_inductance(k, l) = henries;
        field.flux[k] += henries * i[l];
        field.flux_per_radian[k] += turning * i[l];
        field.torque += turning * i[k] * i[l] / 2;
        field.energy += henries * i[k] * i[l] / 2;
        slope -= 8 * salient * i[k] * i[l];
      }
    }
    field.torque_per_radian = slope;
    return field;
  }
};

}  // namespace fluxlink::test
