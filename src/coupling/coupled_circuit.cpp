#include "coupling/coupled_circuit.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "circuit/connectivity.hpp"
#include "circuit/transient.hpp"
#include "core/text.hpp"

namespace fluxlink::coupling {

CoupledCircuit::CoupledCircuit(circuit::Circuit circuit, std::vector<WindingFeed> feeds,
                               const MachineInfo& machine, circuit::StepControl control,
                               const Warn& warn)
    : feeds_(std::move(feeds)) {
  for (int k = 0; k < std::ssize(feeds_); ++k) {
    const WindingFeed& feed = feeds_[k];
    const std::string column = "i(" + lower(feed.name) + ")";
    if (std::ranges::any_of(circuit.unknowns, [&](const circuit::Unknown& unknown) {
          return unknown.reported && unknown.name == column;
        })) {
      throw InputError(feed.place, fmt::format("a winding and an element of {} would both give the "
                                               "column {}; rename one",
                                               circuit.file, column));
    }
    if (!feed.nodes) continue;
    connected_.push_back(k);
    const circuit::Pair nodes{circuit.node((*feed.nodes)[0]), circuit.node((*feed.nodes)[1])};
    ports_.push_back({{feed.name, nodes, feed.place}, machine.windings[k].resistance});
  }
  if (circuit.connections.empty() && ports_.empty()) {
    // With every current impressed there is only time to step.
    circuit.unknowns[circuit.node("idle")].reported = false;
    circuit::add_resistor(circuit, {"idle", {circuit.node("idle")}}, 1);
  } else {
    port_currents_ = circuit::add_windings(circuit, ports_, *this);
    circuit::warn_of_loose_ends(circuit, warn);
  }
  reported_ = circuit::reported_unknowns(circuit);
  simulator_.emplace(std::move(circuit), circuit::Start::operating_point, control);
}

std::vector<std::string> CoupledCircuit::signal_names() const {
  std::vector<std::string> names;
  names.reserve(reported_.size());
  for (const int unknown : reported_) names.push_back(simulator_->circuit().unknowns[unknown].name);
  return names;
}

std::vector<double> CoupledCircuit::with_impressed(std::span<const double> currents) const {
  std::vector<double> all(feeds_.size());
  std::ranges::transform(feeds_, all.begin(), &WindingFeed::current);
  for (std::size_t k = 0; k < connected_.size(); ++k) all[connected_[k]] = currents[k];
  return all;
}

Sample CoupledCircuit::sample() const {
  const std::span<const double> x = simulator_->values();
  Sample sample{.time = simulator_->time()};
  for (const int unknown : reported_) sample.signals.push_back(x[unknown]);
  std::vector<double> currents;
  for (std::size_t k = 0; k < ports_.size(); ++k) {
    currents.push_back(x[port_currents_[k]]);
    sample.connected_power += ports_[k].nodes.of(x) * currents[k];
  }
  sample.currents = with_impressed(currents);
  return sample;
}

void CoupledCircuit::evaluate(double time, std::span<const double> currents, std::span<double> flux,
                              Matrix& inductance) const {
  if (segment_ == nullptr) return;  // the operating point needs no flux
  const std::vector<double> all = with_impressed(currents);
  for (int k = 0; k < std::ssize(connected_); ++k) {
    flux[k] = segment_->flux(time, connected_[k], all);
    for (int l = 0; l < std::ssize(connected_); ++l) {
      inductance(k, l) = segment_->inductance(time, connected_[k], connected_[l]);
    }
  }
}

std::vector<Sample> CoupledCircuit::advance(const Segment& segment, double end, bool continues) {
  segment_ = &segment;
  if (!continues) simulator_->restart();
  std::vector<Sample> samples;
  simulator_->advance_to(end, [&] { samples.push_back(sample()); });
  return samples;
}

}  // namespace fluxlink::coupling
