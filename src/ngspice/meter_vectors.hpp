#pragma once

#include "ngspice/deck.hpp"

namespace fluxlink::ngspice {

/// Reads a circuit's meters from ngspice's vectors. The meters must outlive it.
class MeterVectors {
 public:
  /// `index_of` gives `none` for a name that is no vector, and the value there must be 0.
  MeterVectors(const circuit::Circuit& outline, const std::vector<circuit::Meter>& meters,
               const Deck& deck, const std::function<int(const std::string&)>& index_of, int none);

  [[nodiscard]] std::vector<double> read(double time, std::span<const double> values) const;

 private:
  const std::vector<circuit::Meter>& meters_;
  std::vector<int> unknowns_;                 // the vector of each of ours
  std::vector<std::optional<int>> currents_;  // by meter, where only ngspice knows it
};

}  // namespace fluxlink::ngspice
