#pragma once

#include "circuit/devices/linear.hpp"

namespace fluxlink::circuit {

inline constexpr double zero_celsius = 273.15;
inline constexpr double room_temperature = zero_celsius + 27;

/// SPICE's level 1 junction diode, with SPICE's defaults.
struct DiodeModel {
  double saturation_current = 1e-14;              ///< IS
  double emission_coefficient = 1;                ///< N
  double series_resistance = 0;                   ///< RS
  double junction_capacitance = 0;                ///< CJO
  double junction_potential = 1;                  ///< VJ
  double grading = 0.5;                           ///< M
  double depletion_limit = 0.5;                   ///< FC
  double transit_time = 0;                        ///< TT
  double breakdown_voltage = 0;                   ///< BV; 0 for none
  double breakdown_current = 1e-3;                ///< IBV
  double breakdown_emission = 0;                  ///< NBV; 0 for N
  double band_gap = 1.11;                         ///< EG
  double saturation_exponent = 3;                 ///< XTI
  double nominal_temperature = room_temperature;  ///< TNOM, in kelvin
};

struct Conditions {
  double temperature = room_temperature;  ///< K
  double leakage = 1e-12;                 ///< S across every junction: SPICE's gmin
};

/// From the anode to the cathode.
void add_diode(Circuit& circuit, const Element& element, const DiodeModel& model, double area = 1,
               const Conditions& conditions = {});

}  // namespace fluxlink::circuit
