#pragma once

#include <vector>

#include "coupling/case/path.hpp"
#include "fluxlink/field_model.hpp"

namespace fluxlink::coupling {

/// The circuit and the machine at one accepted circuit step.
struct Sample : Pose {
  std::vector<double> signals;   ///< the circuit's own, as CoupledCircuit::signal_names
  std::vector<double> currents;  ///< of every winding
  std::vector<double> flux;
  std::vector<double> voltages;
  double torque = 0;
  double energy = 0;
  EddyCurrents eddy;           ///< only once the step is committed
  std::vector<double> powers;  ///< as CircuitSide::meters; it may be empty long before the window
};

/// What a scheme hands on. The first sample is the step's start.
struct Step {
  std::vector<Sample> samples;
  /// For each winding the estimated RMS error of its current; empty if the scheme has no estimate.
  std::vector<double> current_errors;
};

}  // namespace fluxlink::coupling
