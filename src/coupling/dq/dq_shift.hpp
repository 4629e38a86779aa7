#pragma once

#include <array>

#include "coupling/dq/dq_table.hpp"

namespace fluxlink::coupling {

/// The difference between two sets of a machine's means, spread from a few currents to all.
class DqShift {
 public:
  DqShift() = default;
  /// No current may be 0.
  DqShift(std::span<const DqValue> currents, std::span<const DqPoint> from,
          std::span<const DqPoint> to, double pole_pairs);

  [[nodiscard]] DqPoint operator()(DqValue current, DqPoint point) const;
  /// What follows from the flux along d, and all the rest.
  [[nodiscard]] std::array<DqShift, 2> parts() const;

 private:
  struct Difference {
    DqValue current;
    DqValue flux;
    double torque_per_ampere = 0;  ///< beyond what the flux explains
    double iron = 0;               ///< as a share
  };

  [[nodiscard]] double torque_of(DqValue flux, DqValue current) const;

  double pole_pairs_ = 0;
  std::vector<Difference> differences_;
};

}  // namespace fluxlink::coupling
