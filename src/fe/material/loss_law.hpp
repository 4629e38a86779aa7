#pragma once

#include <optional>
#include <span>
#include <vector>

namespace fluxlink::fe {

/// The loss in W/kg under a sine of this frequency and peak flux density.
struct LossPoint {
  double hertz = 0;
  double tesla = 0;
  double loss = 0;
};

/// A steel's loss in W/kg under a sine of the frequency f and the peak B:
///
///     hysteresis f B^exponent + eddy f^2 B^2 + excess (f B)^1.5
///
/// If it is fitted to a table, the three coefficients change with B.
class LossLaw {
 public:
  struct Coefficients {
    double hysteresis = 0;
    double eddy = 0;
    double excess = 0;
  };

  LossLaw(const Coefficients& coefficients, double exponent)
      : nodes_{coefficients}, exponent_(exponent) {}
  /// With a given `eddy` coefficient, only the rest is fitted. A table of one frequency cannot tell
  /// hysteresis from excess loss, and so has none of that.
  LossLaw(std::span<const LossPoint> table, std::optional<double> eddy);

  [[nodiscard]] Coefficients at(double tesla) const;
  /// J/kg in one loop with this peak.
  [[nodiscard]] double loop_energy(double tesla) const;
  [[nodiscard]] double of_sine(double hertz, double tesla) const;
  /// Whether the table reaches there, or nearly. Coefficients hold everywhere.
  [[nodiscard]] bool covers(double hertz, double tesla) const;

  [[nodiscard]] bool is_of_one_frequency() const { return least_hertz_ > 0; }
  [[nodiscard]] double highest_hertz() const { return highest_hertz_; }
  [[nodiscard]] double highest_tesla() const { return highest_tesla_; }

 private:
  /// Evenly from the least flux density to the highest. Between them the logarithms are straight.
  std::vector<Coefficients> nodes_;
  double exponent_ = 2;
  double least_tesla_ = 0;
  double highest_tesla_ = 0;
  double least_hertz_ = 0;  // 0 if the parts are known apart, as they then hold for any slower sine
  double highest_hertz_ = 0;
};

}  // namespace fluxlink::fe
