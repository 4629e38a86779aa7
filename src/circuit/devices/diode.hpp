#pragma once

#include "circuit/devices/linear.hpp"

namespace fluxlink::circuit {

/// i = IS (exp(v / (N kT/q)) - 1) at 27 C, behind the resistance RS. The defaults are SPICE's.
struct DiodeModel {
  double saturation_current = 1e-14;  ///< IS
  double emission_coefficient = 1;    ///< N
  double series_resistance = 0;       ///< RS
};

/// From the anode to the cathode. As in SPICE, 1e-12 S lies across the junction.
void add_diode(Circuit& circuit, const Element& element, const DiodeModel& model, double area = 1);

}  // namespace fluxlink::circuit
