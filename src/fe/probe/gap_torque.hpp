#pragma once

#include "fe/snapshot.hpp"

namespace fluxlink::fe {

/// The rotor's torque from the Maxwell stress, averaged over the widest ring of air between rotor
/// and stator, from r1 to r2:
///
///     T = 1 / (mu0 (r2 - r1)) * integral of r B_r B_phi dV
///
/// It is a check on the virtual work. There is none if no such ring separates the two.
std::optional<double> maxwell_stress_torque(const Snapshot& snapshot);

}  // namespace fluxlink::fe
