#pragma once

#include "coupling/coupled_circuit.hpp"

namespace fluxlink::coupling {

/// Estimates, in amperes, of how far the currents are off because a segment is only an
/// interpolation. They look at saturation: at the change in L, with how far the currents went from
/// where L was taken.
struct StepError {
  double at_end = 0;  ///< cured by solving again at the currents reached
  double within = 0;  ///< cured by a shorter step
};

StepError estimate_error(const Segment& segment, std::span<const Sample> samples,
                         const std::vector<int>& connected);

}  // namespace fluxlink::coupling
