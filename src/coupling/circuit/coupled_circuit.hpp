#pragma once

#include <cmath>

#include "circuit/devices/windings.hpp"
#include "circuit/simulator.hpp"
#include "coupling/circuit/circuit_side.hpp"
#include "coupling/circuit/sensors.hpp"

namespace fluxlink::coupling {

/// The circuit in our own simulator, which can take a step again.
class CoupledCircuit : public CircuitSide, private circuit::FluxLaw {
 public:
  /// Throws an InputError if the three do not fit together.
  CoupledCircuit(circuit::Circuit circuit, const Case& settings, const MachineInfo& machine,
                 const Warn& warn);

  [[nodiscard]] std::vector<std::string> signal_names() const override;
  [[nodiscard]] const circuit::Circuit& netlist() const { return simulator_->circuit(); }
  [[nodiscard]] double tolerance() const { return simulator_->circuit().tolerance; }
  void set_accuracy(double tolerance, double roughness) {
    simulator_->set_accuracy(tolerance, roughness);
  }

  /// For a scheme that solves the field within circuit steps.
  class Companion {
   public:
    virtual ~Companion() = default;
    /// The circuit has converged on these currents. Returns a segment that fits them better, if
    /// the present one is not good enough.
    virtual std::optional<Segment> improve(double time, const std::vector<double>& currents) = 0;
    virtual void step_accepted(double time) = 0;
  };

  std::vector<Sample> advance(const Path& path, const Segment& segment, bool continues,
                              std::size_t most_steps) override {
    return advance(path, segment, continues, most_steps, nullptr);
  }
  std::vector<Sample> advance(const Path& path, const Segment& segment, bool continues,
                              std::size_t most_steps, Companion* companion);
  /// All the way, on a segment that continues the last.
  std::vector<Sample> advance(const Segment& segment) {
    return advance(segment.path(), segment, true, SIZE_MAX);
  }

  [[nodiscard]] std::vector<Capacitor> capacitors() const override;
  /// See Simulator::disturb. The last segment must hold at the present time.
  void disturb(double share) { simulator_->disturb(share); }

  /// Makes the present currents carry over into the segment, at its start.
  void enter(const Segment& segment);

  /// At present, to an error that comes and goes within `duration`.
  [[nodiscard]] Response response(double duration);

  using State = circuit::Simulator::State;
  [[nodiscard]] const State& state() const { return simulator_->state(); }
  void roll_back(const State& earlier) { simulator_->roll_back(earlier); }
  void set_trial(bool trial) { simulator_->set_trial(trial); }
  void keep(const Archive& archive) { simulator_->keep(archive); }

 private:
  void evaluate(double time, std::span<const double> currents, std::span<double> flux,
                Matrix& inductance) const override;
  void obey(const Segment& segment);
  bool settled(double time, std::span<const double> currents) override;
  [[nodiscard]] std::vector<double> fed_currents() const override;
  [[nodiscard]] Sample sample() const;

  std::vector<circuit::WindingPort> ports_;
  std::vector<int> port_currents_;
  std::vector<int> reported_;
  Path path_;
  std::optional<Segment> segment_;
  SensorSignals sensors_;
  bool senses_a_free_rotor_;  // whose speed is put right between steps
  /// The segment at one time, as the flux of the connected windings with no current in them, and L.
  struct Instant {
    double time = NAN;
    std::vector<double> flux;
    Matrix inductance;
    std::vector<double> currents;  ///< of all, which is only the impressed ones
  };
  mutable Instant instant_;
  int rows_a_step_;
  Companion* companion_ = nullptr;  // only while advancing
  std::optional<circuit::Simulator> simulator_;
};

}  // namespace fluxlink::coupling
