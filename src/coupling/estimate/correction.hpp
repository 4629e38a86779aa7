#pragma once

#include "coupling/estimate/comparison.hpp"

namespace fluxlink::coupling {

/// The trail as the second model would have it, from a difference for each knot. The machine
/// repeats after the angle `period`; with 0, the differences of torque are taken as they are.
Trail corrected(Trail trail, std::vector<Difference> differences, double period);

/// Only what inductance gives to the circuit's currents.
std::vector<Difference> own_parts(std::vector<Difference> differences, const Trail& trail);

}  // namespace fluxlink::coupling
