#pragma once

#include "circuit/devices/linear.hpp"
#include "core/matrix.hpp"

namespace fluxlink::circuit {

/// The fluxes of a set of windings. At any one time they are linear in the currents.
class FluxLaw {
 public:
  virtual ~FluxLaw() = default;
  virtual void evaluate(double time, std::span<const double> currents, std::span<double> flux,
                        Matrix& inductance) const = 0;
};

struct WindingPort : Element {
  double resistance = 0;
};

/// Windings with v = R i + d(flux)/dt, and no current at the operating point. The law must outlive
/// the circuit. Returns the unknowns that are their currents.
std::vector<int> add_windings(Circuit& circuit, const std::vector<WindingPort>& ports,
                              const FluxLaw& law);

}  // namespace fluxlink::circuit
