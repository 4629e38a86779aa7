#include "ngspice/meter_vectors.hpp"

#include <algorithm>

namespace fluxlink::ngspice {

MeterVectors::MeterVectors(const circuit::Circuit& outline,
                           const std::vector<circuit::Meter>& meters, const Deck& deck,
                           const std::function<int(const std::string&)>& index_of, int none)
    : meters_(meters), unknowns_(outline.unknowns.size(), none) {
  for (const auto& [name, unknown] : outline.nodes)
    unknowns_[unknown] = index_of(Deck::voltage_vector(name));
  for (std::size_t k = 0; k < unknowns_.size(); ++k) {
    if (outline.unknowns[k].quantity == circuit::Quantity::current)
      unknowns_[k] = index_of(deck.current_vector(outline.node_name(static_cast<int>(k))));
  }
  for (const circuit::Meter& meter : meters) {
    const std::string vector = deck.current_vector(meter.part);
    currents_.push_back(vector.starts_with('@') ? std::optional(index_of(vector)) : std::nullopt);
  }
}

std::vector<double> MeterVectors::read(double time, std::span<const double> values) const {
  std::vector<double> x(unknowns_.size());
  std::ranges::transform(unknowns_, x.begin(), [&](int vector) { return values[vector]; });
  std::vector<double> powers;
  powers.reserve(meters_.size());
  for (std::size_t k = 0; k < meters_.size(); ++k) {
    const circuit::Meter& meter = meters_[k];
    const std::optional<int> current = currents_[k];
    powers.push_back(current ? (x[meter.nodes[0]] - x[meter.nodes[1]]) * values[*current]
                             : meter.read({time, x, {}, {}}));
  }
  return powers;
}

}  // namespace fluxlink::ngspice
