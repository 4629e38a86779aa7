#pragma once

#include "circuit/devices/windings.hpp"
#include "circuit/simulator.hpp"
#include "coupling/case.hpp"
#include "coupling/segment.hpp"

namespace fluxlink::coupling {

/// The circuit and the machine at one accepted circuit step.
struct Sample {
  double time = 0;
  std::vector<double> signals;   ///< the circuit's own, as CoupledCircuit::signal_names
  std::vector<double> currents;  ///< of every winding
  double connected_power = 0;    ///< into the windings that the circuit feeds
};

/// A circuit with the machine's windings in it, which obey one Segment at a time.
class CoupledCircuit : private circuit::FluxLaw {
 public:
  /// `feeds` is in the order of the machine's windings. The circuit starts at its operating point,
  /// with no current in the windings that it feeds.
  CoupledCircuit(circuit::Circuit circuit, std::vector<WindingFeed> feeds,
                 const MachineInfo& machine, circuit::StepControl control, const Warn& warn);
  CoupledCircuit(const CoupledCircuit&) = delete;
  CoupledCircuit& operator=(const CoupledCircuit&) = delete;

  [[nodiscard]] std::vector<std::string> signal_names() const;
  /// The windings that the circuit feeds.
  [[nodiscard]] const std::vector<int>& connected() const { return connected_; }
  [[nodiscard]] Sample sample() const;

  /// Steps to `end` under the segment. Unless it `continues` the flux and its rate from the last
  /// one, only the currents carry over.
  std::vector<Sample> advance(const Segment& segment, double end, bool continues);

  using State = circuit::Simulator::State;
  [[nodiscard]] const State& state() const { return simulator_->state(); }
  void roll_back(const State& earlier) { simulator_->roll_back(earlier); }

 private:
  void evaluate(double time, std::span<const double> currents, std::span<double> flux,
                Matrix& inductance) const override;
  [[nodiscard]] std::vector<double> with_impressed(std::span<const double> currents) const;

  std::vector<WindingFeed> feeds_;
  std::vector<int> connected_;
  std::vector<circuit::WindingPort> ports_;
  std::vector<int> port_currents_;
  std::vector<int> reported_;
  const Segment* segment_ = nullptr;  // only while advancing
  std::optional<circuit::Simulator> simulator_;
};

}  // namespace fluxlink::coupling
