#include "circuit/devices/diode.hpp"

#include <cmath>
#include <numbers>

#include "core/text.hpp"

namespace fluxlink::circuit {
namespace {

constexpr double volts_per_kelvin = 1.380649e-23 / 1.602176634e-19;
constexpr double room_temperature = 300.15;
constexpr double leakage = 1e-12;  // S

class Junction : public Device {
 public:
  Junction(Pair nodes, int term, double saturation_current, double thermal_voltage)
      : nodes_(nodes),
        term_(term),
        saturation_(saturation_current),
        thermal_(thermal_voltage),
        critical_(thermal_ *
                  std::max(1.0, std::log(thermal_ / (std::numbers::sqrt2 * saturation_)))) {}

  void begin(std::span<const double> x) override { voltage_ = nodes_.of(x); }

  void load(const Load& load) override {
    const double asked = nodes_.of(load.x);
    voltage_ = limited(asked);
    current_ = current_at(voltage_);
    conductance_ = saturation_ * std::exp(voltage_ / thermal_) / thermal_ + leakage;
    nodes_.add(load.f, current_ + conductance_ * (asked - voltage_));
    load.terms[term_].conductance = conductance_;
  }

  [[nodiscard]] bool settled(std::span<const double> x) const override {
    const double voltage = nodes_.of(x);
    const double predicted = current_ + conductance_ * (voltage - voltage_);
    return std::abs(current_at(voltage) - predicted) <=
           1e-4 * (std::abs(predicted) + saturation_) + 1e-14;
  }

 private:
  [[nodiscard]] double current_at(double voltage) const {
    return saturation_ * std::expm1(voltage / thermal_) + leakage * voltage;
  }

  /// Where the exponential is steep, go to the voltage that gives the current which the linear
  /// model predicts, not to the voltage that it predicts.
  [[nodiscard]] double limited(double asked) const {
    const double from = std::max(voltage_, critical_);
    if (asked > from + thermal_) return from + thermal_ * std::log1p((asked - from) / thermal_);
    const double fall = (voltage_ - asked) / thermal_;
    if (voltage_ > thermal_ && fall > 0.5 && fall < 1)
      return voltage_ + thermal_ * std::log1p(-fall);
    return asked;
  }

  Pair nodes_;
  int term_;
  double saturation_;
  double thermal_;
  double critical_;  // where the curve bends most
  double voltage_ = 0;
  double current_ = 0;
  double conductance_ = 0;
};

}  // namespace

void add_diode(Circuit& circuit, const Element& element, const DiodeModel& model, double area) {
  Pair junction = element.nodes;
  if (model.series_resistance > 0) {
    junction.plus =
        circuit.add_unknown({"v(" + lower(element.name) + ":junction)", Quantity::voltage, false});
    const Pair lead{element.nodes.plus, junction.plus};
    circuit.constant_terms.push_back({lead, lead, area / model.series_resistance, 0});
  }
  circuit.add_device(
      element.name,
      std::make_unique<Junction>(junction, circuit.add_varying_term(junction, junction),
                                 area * model.saturation_current,
                                 model.emission_coefficient * volts_per_kelvin * room_temperature));
  element.connect(circuit, Connection::Kind::conducts);
}

}  // namespace fluxlink::circuit
