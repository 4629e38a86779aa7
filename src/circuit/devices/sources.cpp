#include "circuit/devices/sources.hpp"

namespace fluxlink::circuit {
namespace {

class Source : public Device {
 public:
  Source(Pair rows, Waveform waveform) : rows_(rows), waveform_(std::move(waveform)) {}

  void load(const Load& load) override { rows_.add(load.f, value_at(waveform_, load.time)); }

  [[nodiscard]] double next_breakpoint(double time) const override {
    return next_corner(waveform_, time);
  }

  [[nodiscard]] double current(const Meter::Reading& at) override {
    return value_at(waveform_, at.time);
  }
  [[nodiscard]] double longest_step() const override {
    return shortest_cycle(waveform_) / steps_a_cycle;
  }

  [[nodiscard]] double repeats_from(double period) const override {
    return circuit::repeats_from(waveform_, period);
  }

 private:
  Pair rows_;
  Waveform waveform_;
};

}  // namespace

int add_voltage_source(Circuit& circuit, const Element& element, Waveform waveform) {
  const Pair branch{circuit.add_branch(element.name, element.nodes)};
  circuit.add_device(element.name, std::make_unique<Source>(branch, std::move(waveform)));
  element.connect(circuit, Connection::Kind::voltage_source);
  return branch.plus;
}

void add_current_source(Circuit& circuit, const Element& element, Waveform waveform) {
  circuit.add_device(element.name, std::make_unique<Source>(element.nodes, std::move(waveform)));
  element.connect(circuit, Connection::Kind::current_source);
}

}  // namespace fluxlink::circuit
