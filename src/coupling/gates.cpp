#include "coupling/gates.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/constants.hpp"
#include "core/text.hpp"

namespace fluxlink::coupling {
namespace {

constexpr double edge_share = 1e-4;

class GateSource : public circuit::Device {
 public:
  GateSource(int branch, const Gate& gate, double period, const Path& path)
      : branch_{branch},
        from_(gate.from),
        width_((gate.to - gate.from) / period),
        period_(period),
        path_(path) {}

  void load(const circuit::Load& load) override {
    const double inside = width_ / 2 - std::abs(std::remainder(phase(load.time) - width_ / 2, 1));
    branch_.add(load.f, std::clamp(0.5 + inside / edge_share, 0.0, 1.0));
  }

  [[nodiscard]] double next_breakpoint(double time) const override {
    // The path may turn back, so it is searched in pieces that are short enough to run one way.
    constexpr int pieces = 16;
    const long present = corners_passed(time);
    double early = time;
    for (int piece = 1; piece <= pieces && time < path_.to().time; ++piece) {
      const double late = std::lerp(time, path_.to().time, static_cast<double>(piece) / pieces);
      if (corners_passed(late) != present) {
        return first_time(early, late,
                          [&](double when) { return corners_passed(when) != present; });
      }
      early = late;
    }
    return Device::next_breakpoint(time);
  }

 private:
  /// In periods since the gate first opened.
  [[nodiscard]] double phase(double time) const { return (path_.at(time).angle - from_) / period_; }

  [[nodiscard]] long corners_passed(double time) const {
    long count = 0;
    for (const double edge : {0.0, width_}) {
      for (const double side : {-0.5, 0.5})
        count += std::lround(std::floor(phase(time) - edge - side * edge_share));
    }
    return count;
  }

  circuit::Pair branch_;
  double from_;
  double width_;  // as a share of the period
  double period_;
  const Path& path_;
};

}  // namespace

void add_gate(circuit::Circuit& circuit, const Gate& gate, const MachineInfo& machine,
              const Path& path) {
  if (machine.period == 0) {
    throw InputError(
        gate.place,
        "a gate follows the rotor, and the machine has none; drive the node with a PULSE source");
  }
  const double width = (gate.to - gate.from) / machine.period;
  if (width < edge_share || width > 1 - edge_share) {
    throw InputError(
        gate.place, fmt::format("a gate's second angle must be above its first, by less than the "
                                "period of {:g} degrees; either may be negative or past the period",
                                machine.period / degree));
  }
  if (!circuit.nodes.contains(lower(gate.node))) {
    throw InputError(gate.place,
                     fmt::format("{} has no node {}; let a switch take it as its control",
                                 circuit.file, quote(gate.node)));
  }
  const circuit::Element element{"gate " + gate.node, {circuit.node(gate.node)}, gate.place};
  const int branch = circuit.add_branch(element.name, element.nodes);
  circuit.unknowns[branch].reported = false;
  circuit.add_device(element.name,
                     std::make_unique<GateSource>(branch, gate, machine.period, path));
  element.connect(circuit, circuit::Connection::Kind::voltage_source);
}

}  // namespace fluxlink::coupling
