#pragma once

#include <variant>

#include "circuit/devices/linear.hpp"

namespace fluxlink::circuit {

/// offset + amplitude exp(-damping u) sin(2 pi frequency u + phase), with u = max(t - delay, 0).
struct Sine {
  double offset = 0;
  double amplitude = 0;
  double frequency = 0;
  double delay = 0;
  double damping = 0;
  double phase = 0;
};

/// Straight lines through the points, and level before and after them. With a period, the part
/// from the first time on repeats.
struct Polyline {
  std::vector<double> times;  ///< rising
  std::vector<double> values;
  double period = 0;

  [[nodiscard]] double at(double time) const;
  /// The first of the times after this one, or infinity.
  [[nodiscard]] double next_corner(double time) const;
};

using Waveform = std::variant<double, Sine, Polyline>;

/// Returns the unknown that is its current.
int add_voltage_source(Circuit& circuit, const Element& element, Waveform waveform);
/// Its current flows from the first node through the source to the second.
void add_current_source(Circuit& circuit, const Element& element, Waveform waveform);

}  // namespace fluxlink::circuit
