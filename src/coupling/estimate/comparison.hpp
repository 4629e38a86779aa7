#pragma once

#include "coupling/field/trail.hpp"
#include "fluxlink/error.hpp"

namespace fluxlink::coupling {

/// What a second model has more than a first, at one point.
struct Difference {
  std::vector<double> flux;
  /// The part of that which inductance gives to the circuit's currents.
  std::vector<double> own_flux;
  Matrix inductance;
  double torque = 0;
  double coenergy = 0;
};

struct Comparison {
  Knot knot;  ///< of a run's trail
  Difference difference;
};

/// At the knot's currents, of which the circuit feeds those that are `connected`.
Comparison compare(const Knot& knot, const Linearization& first, const Linearization& second,
                   std::span<const int> connected);

/// Solves a model without a history at each knot, on all of its lanes.
std::vector<Linearization> solve_each(const FieldModel& model, std::span<const Knot> knots);

}  // namespace fluxlink::coupling
