#pragma once

#include "circuit/devices/linear.hpp"

namespace fluxlink::circuit {

/// M = coefficient sqrt(L1 L2), with each inductor's first node as its dot.
struct Coupling {
  Inductor first;
  Inductor second;
  double coefficient;
  Place place;
};

/// Throws an InputError unless the inductance matrix is positive semidefinite.
void add_couplings(Circuit& circuit, const std::vector<Coupling>& couplings);

}  // namespace fluxlink::circuit
