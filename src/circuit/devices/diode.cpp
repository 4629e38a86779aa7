#include "circuit/devices/diode.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/text.hpp"

namespace fluxlink::circuit {
namespace {

constexpr double volts_per_kelvin = 1.380649e-23 / 1.602176634e-19;

/// i = scale exp(v / thermal), in forward conduction or in breakdown.
class Exponential {
 public:
  Exponential(double scale, double thermal)
      : scale_(scale),
        thermal_(thermal),
        critical_(thermal * std::max(1.0, std::log(thermal / (std::numbers::sqrt2 * scale)))) {}

  [[nodiscard]] double scale() const { return scale_; }
  [[nodiscard]] double thermal() const { return thermal_; }
  [[nodiscard]] double at(double voltage) const {
    return voltage < -40 * thermal_ ? 0 : scale_ * std::exp(voltage / thermal_);
  }

  /// Where it is steep, go to the voltage that gives the current which the linear model predicts,
  /// not to the voltage that it predicts.
  [[nodiscard]] double limited(double last, double asked) const {
    const double from = std::max(last, critical_);
    if (asked > from + thermal_) return from + thermal_ * std::log1p((asked - from) / thermal_);
    const double fall = (last - asked) / thermal_;
    return last > thermal_ && fall > 0.5 && fall < 1 ? last + thermal_ * std::log1p(-fall) : asked;
  }

 private:
  double scale_;
  double thermal_;
  double critical_;  // where the curve bends most
};

/// The model at another temperature, by SPICE's formulas for silicon.
DiodeModel at_temperature(DiodeModel model, double temperature) {
  const double nominal = model.nominal_temperature;
  const double ratio = temperature / nominal;
  model.saturation_current *=
      std::exp(((ratio - 1) * model.band_gap / (volts_per_kelvin * temperature) +
                model.saturation_exponent * std::log(ratio)) /
               model.emission_coefficient);
  // The junction potential is this, plus a constant times the temperature.
  const auto intrinsic = [](double kelvin) {
    return 1.16 - 7.02e-4 * kelvin * kelvin / (kelvin + 1108) -
           3 * volts_per_kelvin * kelvin * std::log(kelvin / room_temperature);
  };
  const double given = model.junction_potential;
  const auto potential = [&](double kelvin) {
    return std::max(0.05 * given,
                    intrinsic(kelvin) + (given - intrinsic(nominal)) * kelvin / nominal);
  };
  const auto growth = [&](double kelvin) {
    return 1 + model.grading * (4e-4 * (kelvin - room_temperature) + 1 -
                                potential(kelvin) / potential(room_temperature));
  };
  model.grading = std::min(model.grading, 0.9);
  model.junction_potential = potential(temperature);
  model.junction_capacitance *= std::max(0.0, growth(temperature) / growth(nominal));
  return model;
}

class Junction : public Device {
 public:
  /// The model is for this area and temperature already.
  Junction(Pair nodes, int term, const DiodeModel& model, const Conditions& conditions)
      : nodes_(nodes),
        term_(term),
        model_(model),
        leakage_(conditions.leakage),
        forward_(model.saturation_current,
                 model.emission_coefficient * volts_per_kelvin * conditions.temperature),
        reverse_(model.saturation_current,
                 model.breakdown_emission > 0
                     ? model.breakdown_emission * volts_per_kelvin * conditions.temperature
                     : forward_.thermal()) {
    if (model.breakdown_voltage == 0) return;
    // IBV flows at BV. If IS is too large for that, SPICE lets breakdown only begin at BV.
    const double thermal = volts_per_kelvin * conditions.temperature;
    const bool begins_at_bv =
        model.breakdown_current < model.saturation_current * model.breakdown_voltage / thermal;
    knee_ = model.breakdown_voltage -
            (begins_at_bv ? 0
                          : reverse_.thermal() *
                                std::log1p(model.breakdown_current / model.saturation_current));
    reverse_offset_ = reverse_.at(-knee_);
  }

  void begin(std::span<const double> x) override { voltage_ = nodes_.of(x); }

  void load(const Load& load) override {
    const double asked = nodes_.of(load.x);
    const double limited = forward_.limited(voltage_, asked);
    voltage_ = limited != asked || -std::min(asked, voltage_) < knee_
                   ? limited
                   : -knee_ - reverse_.limited(-knee_ - voltage_, -knee_ - asked);
    at_ = evaluate(voltage_);
    nodes_.add(load.f, at_.current + at_.conductance * (asked - voltage_));
    nodes_.add(load.q, at_.charge + at_.capacitance * (asked - voltage_));
    load.terms[term_].conductance = at_.conductance;
    load.terms[term_].capacitance = at_.capacitance;
  }

  [[nodiscard]] bool settled(std::span<const double> x) override {
    const double change = nodes_.of(x) - voltage_;
    // Over so short a way the linear model cannot be off by more than is allowed below.
    if (std::abs(change) < 1e-3 * forward_.thermal()) return true;
    const State exact = evaluate(nodes_.of(x));
    const double current = at_.current + at_.conductance * change;
    return std::abs(exact.current - current) <=
               1e-4 * (std::abs(current) + forward_.scale()) + 1e-14 &&
           std::abs(exact.charge - at_.charge - at_.capacitance * change) <=
               1e-6 * (std::abs(at_.charge) + at_.capacitance * forward_.thermal());
  }

 private:
  struct State {
    double current = 0;
    double conductance = 0;
    double charge = 0;
    double capacitance = 0;
  };

  [[nodiscard]] State evaluate(double voltage) const {
    const double forward = forward_.at(voltage);
    const double reverse = reverse_.at(-knee_ - voltage);
    State state{
        .current = forward - forward_.scale() - reverse + reverse_offset_ + leakage_ * voltage,
        .conductance = forward / forward_.thermal() + reverse / reverse_.thermal() + leakage_};
    if (model_.transit_time > 0) {
      state.charge = model_.transit_time * (forward - forward_.scale());
      state.capacitance = model_.transit_time * forward / forward_.thermal();
    }
    if (model_.junction_capacitance == 0) return state;
    // C = CJO (1 - v / VJ)^-M, and its tangent from FC VJ on.
    const double potential = model_.junction_potential;
    const double beyond = std::max(voltage - model_.depletion_limit * potential, 0.0);
    const double width = 1 - (voltage - beyond) / potential;
    const double power =
        model_.grading == 0.5 ? 1 / std::sqrt(width) : std::pow(width, -model_.grading);
    const double capacitance = model_.junction_capacitance * power;
    const double slope = capacitance * model_.grading / (width * potential);
    state.charge +=
        model_.junction_capacitance * potential * (1 - width * power) / (1 - model_.grading) +
        beyond * (capacitance + slope * beyond / 2);
    state.capacitance += capacitance + slope * beyond;
    return state;
  }

  Pair nodes_;
  int term_;
  DiodeModel model_;
  double leakage_;
  Exponential forward_;
  Exponential reverse_;
  double knee_ =
      std::numeric_limits<double>::infinity();  // the reverse voltage where breakdown begins
  double reverse_offset_ = 0;                   // so that no current flows at 0 V
  double voltage_ = 0;
  State at_;
};

}  // namespace

void add_diode(Circuit& circuit, const Element& element, const DiodeModel& model, double area,
               const Conditions& conditions) {
  Pair junction = element.nodes;
  if (model.series_resistance > 0) {
    junction.plus =
        circuit.add_unknown({"v(" + lower(element.name) + ":junction)", Quantity::voltage, false});
    const Pair lead{element.nodes.plus, junction.plus};
    circuit.constant_terms.push_back({lead, lead, area / model.series_resistance, 0});
  }
  DiodeModel scaled = at_temperature(model, conditions.temperature);
  scaled.saturation_current = std::max(area * scaled.saturation_current, 1e-200);
  scaled.junction_capacitance *= area;
  circuit.add_device(element.name, std::make_unique<Junction>(
                                       junction, circuit.add_varying_term(junction, junction),
                                       scaled, conditions));
  if (model.junction_capacitance > 0 || model.transit_time > 0)
    circuit.states.push_back({junction, Quantity::voltage});
  element.connect(circuit, Connection::Kind::conducts);
}

}  // namespace fluxlink::circuit
