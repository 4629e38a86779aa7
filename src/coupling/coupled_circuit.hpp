#pragma once

#include "circuit/devices/windings.hpp"
#include "circuit/simulator.hpp"
#include "coupling/case.hpp"
#include "coupling/sample.hpp"
#include "coupling/segment.hpp"

namespace fluxlink::coupling {

/// How the windings' currents and voltages answer to an error in their fluxes.
struct Response {
  Matrix current;
  Matrix voltage;
};

/// A circuit with the machine's windings in it, which obey one Segment at a time.
class CoupledCircuit : private circuit::FluxLaw {
 public:
  /// The circuit starts at its operating point, with no current in the windings that it feeds.
  /// Throws an InputError if the three do not fit together.
  CoupledCircuit(circuit::Circuit circuit, const Case& settings, const MachineInfo& machine,
                 double time_scale, const Warn& warn);
  CoupledCircuit(const CoupledCircuit&) = delete;
  CoupledCircuit& operator=(const CoupledCircuit&) = delete;

  [[nodiscard]] std::vector<std::string> signal_names() const;
  /// The windings that the circuit feeds.
  [[nodiscard]] const std::vector<int>& connected() const { return connected_; }
  /// Of every winding.
  [[nodiscard]] std::vector<double> currents() const;
  [[nodiscard]] double tolerance() const { return simulator_->circuit().tolerance; }

  /// For a scheme that solves the field within circuit steps.
  class Companion {
   public:
    virtual ~Companion() = default;
    /// The circuit has converged on these currents. Returns a segment that fits them better, if
    /// the present one is not good enough.
    virtual std::optional<Segment> improve(double time, const std::vector<double>& currents) = 0;
    virtual void step_accepted(double time) = 0;
  };

  /// Steps along the path under the segment. Unless that `continues` the flux and its rate from the
  /// last one, only the currents carry over. Returns the start, and every step up to the end.
  std::vector<Sample> advance(const Path& path, const Segment& segment, bool continues,
                              Companion* companion = nullptr);

  /// At present, to an error that comes and goes within `duration`.
  [[nodiscard]] Response response(double duration);

  using State = circuit::Simulator::State;
  [[nodiscard]] const State& state() const { return simulator_->state(); }
  void roll_back(const State& earlier) { simulator_->roll_back(earlier); }

 private:
  void evaluate(double time, std::span<const double> currents, std::span<double> flux,
                Matrix& inductance) const override;
  bool settled(double time, std::span<const double> currents) override;
  [[nodiscard]] std::vector<double> with_impressed(std::span<const double> currents) const;
  [[nodiscard]] Sample sample() const;

  std::vector<WindingFeed> feeds_;
  std::vector<int> connected_;
  std::vector<circuit::WindingPort> ports_;
  std::vector<int> port_currents_;
  std::vector<int> reported_;
  Path path_;
  std::optional<Segment> segment_;
  Companion* companion_ = nullptr;  // only while advancing
  std::optional<circuit::Simulator> simulator_;
};

}  // namespace fluxlink::coupling
