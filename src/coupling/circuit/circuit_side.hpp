#pragma once

#include "circuit/network/circuit.hpp"
#include "coupling/case/sample.hpp"
#include "coupling/field/segment.hpp"
#include "coupling/motion/impressed.hpp"

namespace fluxlink::coupling {

/// How the windings' currents and voltages answer to an error in their fluxes.
struct Response {
  Matrix current;
  Matrix voltage;
};

/// In the order of the machine's windings. Throws an InputError unless the case feeds each once.
std::vector<WindingFeed> match_feeds(const Case& run, const MachineInfo& machine);
/// Their numbers among those. Throws an InputError if one is none, or there is no rotor.
std::array<int, 3> phases_among(const Dq& dq, const MachineInfo& machine);

/// A circuit with the machine's windings in it, which obey one Segment at a time. It starts at its
/// operating point, with no current in the windings that it feeds.
class CircuitSide {
 public:
  /// Throws an InputError unless the case feeds each of the machine's windings once.
  CircuitSide(const Case& settings, const MachineInfo& machine);
  virtual ~CircuitSide() = default;
  CircuitSide(const CircuitSide&) = delete;
  CircuitSide& operator=(const CircuitSide&) = delete;

  /// In the order of the machine's windings.
  [[nodiscard]] const std::vector<WindingFeed>& feeds() const { return feeds_; }
  /// The windings that the circuit feeds.
  [[nodiscard]] const std::vector<int>& connected() const { return connected_; }

  [[nodiscard]] const ImpressedCurrents& impressed() const { return impressed_; }

  [[nodiscard]] virtual std::vector<std::string> signal_names() const = 0;
  /// Of the parts that the windings' power can reach, and so of no controller.
  [[nodiscard]] const std::vector<circuit::Meter>& meters() const { return meters_; }
  [[nodiscard]] bool has_unmetered_parts() const { return has_unmetered_parts_; }

  /// Of every winding, when the circuit has reached this pose.
  [[nodiscard]] std::vector<double> currents(const Pose& now) const {
    return with_impressed(now, fed_currents());
  }

  /// Steps along the path under the segment. Unless that `continues` the flux and its rate from the
  /// last one, only the currents carry over. Returns the start, and every step up to the end; or it
  /// ends early, after `most_steps`.
  virtual std::vector<Sample> advance(const Path& path, const Segment& segment, bool continues,
                                      std::size_t most_steps) = 0;

  struct Capacitor {
    std::string name;
    std::array<std::string, 2> voltages;  ///< signals; one that is none is ground
  };
  [[nodiscard]] virtual std::vector<Capacitor> capacitors() const = 0;

 protected:
  [[nodiscard]] static std::vector<Capacitor> capacitors_in(const circuit::Circuit& circuit);
  /// Once the circuit has its windings. Its devices must outlive this.
  void take_meters(const circuit::Circuit& circuit);
  /// Whether a sample at this time needs its powers.
  [[nodiscard]] bool is_metered(double time) const { return time >= metered_from_; }
  /// Those of the connected windings.
  [[nodiscard]] virtual std::vector<double> fed_currents() const = 0;
  /// From the currents of the connected windings, those of all.
  [[nodiscard]] std::vector<double> with_impressed(const Pose& pose,
                                                   std::span<const double> currents) const;
  /// With the currents and voltages of the connected windings.
  [[nodiscard]] Sample sample_of(const Pose& pose, const Segment& segment,
                                 std::vector<double> signals, std::span<const double> currents,
                                 std::span<const double> voltages) const;
  /// Throws an InputError if a winding's column would have the name of one of these.
  void check_names(const std::vector<std::string>& signals, const std::string& netlist) const;

 private:
  /// Of the windings that the circuit does not feed.
  void add_impressed_voltages(const Segment& segment, Sample& sample) const;

  std::vector<WindingFeed> feeds_;
  ImpressedCurrents impressed_;
  std::vector<int> connected_;
  std::vector<double> resistances_;
  std::vector<circuit::Meter> meters_;
  bool has_unmetered_parts_ = false;
  double metered_from_ = 0;
  mutable std::vector<double> work_;
};

/// A circuit in a simulator that cannot take a step back.
class ForwardCircuit : public CircuitSide {
 public:
  using CircuitSide::CircuitSide;

  std::vector<Sample> advance(const Path& path, const Segment& segment, bool continues,
                              std::size_t most_steps) final {
    return advance_watched(path, segment, continues, most_steps,
                           [](const Sample&) { return false; });
  }

  using Watch = std::function<bool(const Sample&)>;
  /// Also ends early at a sample for which `enough` returns true.
  virtual std::vector<Sample> advance_watched(const Path& path, const Segment& segment,
                                              bool continues, std::size_t most_steps,
                                              const Watch& enough) = 0;
};

}  // namespace fluxlink::coupling
