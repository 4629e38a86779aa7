#include "circuit/devices/diode.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/text.hpp"

namespace fluxlink::circuit {
namespace {

/// i = scale exp(v / thermal), in forward conduction or in breakdown.
class Exponential {
 public:
  Exponential(double scale, double thermal)
      : scale_(scale),
        thermal_(thermal),
        critical_(thermal * std::max(1.0, std::log(thermal / (std::numbers::sqrt2 * scale)))) {}

  [[nodiscard]] double scale() const { return scale_; }
  [[nodiscard]] double thermal() const { return thermal_; }
  [[nodiscard]] double critical() const { return critical_; }
  [[nodiscard]] double at(double voltage) const {
    return scale_ == 0 || voltage < -40 * thermal_ ? 0 : scale_ * std::exp(voltage / thermal_);
  }

  /// Where it is steep, go to the voltage that gives the current which the linear model predicts,
  /// not to the voltage that it predicts.
  [[nodiscard]] double limited(double last, double asked) const {
    if (scale_ == 0) return asked;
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

/// The reverse voltage where breakdown begins, so that IBV flows at BV. If IS is too large for
/// that, SPICE lets it begin only at BV.
double breakdown_knee(const DiodeModel& model, double breakdown_thermal) {
  if (model.breakdown_voltage == 0) return INFINITY;
  const double thermal = volts_per_kelvin * model.temperature;
  const double ratio = model.breakdown_current / model.saturation_current;
  if (ratio < model.breakdown_voltage / thermal) return model.breakdown_voltage;
  double knee = 0;
  for (int round = 0; round < 25; ++round)
    knee = model.breakdown_voltage - breakdown_thermal * std::log1p(ratio - knee / thermal);
  return knee;
}

class Junction : public Device {
 public:
  Junction(Pair nodes, Pair terminals, int term, const DiodeModel& model, double leakage,
           std::optional<double> initial_voltage)
      : nodes_(nodes),
        terminals_(terminals),
        term_(term),
        model_(model),
        leakage_(leakage),
        initial_voltage_(initial_voltage),
        forward_(model.saturation_current, thermal(model.emission_coefficient)),
        recombination_(model.recombination_current, thermal(model.recombination_emission)),
        reverse_(model.saturation_current, model.breakdown_emission > 0
                                               ? thermal(model.breakdown_emission)
                                               : forward_.thermal()),
        soft_(model.breakdown_voltage > 0 ? model.soft_breakdown_current : 0,
              thermal(model.soft_breakdown_emission)),
        knee_(breakdown_knee(model, reverse_.thermal())),
        reverse_offset_(reverse_.at(-knee_) + soft_.at(-model.breakdown_voltage)) {}

  void begin(std::span<const double> x) override { voltage_ = nodes_.of(x); }

  void load(const Load& load) override {
    if (load.phase == Phase::given) {
      // A junction that is set far into conduction starts with the charge of a moderate current.
      const double given = initial_voltage_.value_or(terminals_.of(load.x));
      const double lowest = -knee_ - reverse_.critical();
      nodes_.add(load.q, evaluate(std::min(std::max(given, lowest), forward_.critical())).charge);
      return;
    }
    const double asked = nodes_.of(load.x);
    voltage_ = limited(asked);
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

  [[nodiscard]] double current(const Meter::Reading& at) override {
    return evaluate(nodes_.of(at.x)).current;
  }

 private:
  struct State {
    double current = 0;
    double conductance = 0;
    double charge = 0;
    double capacitance = 0;
  };

  [[nodiscard]] double thermal(double emission) const {
    return emission * volts_per_kelvin * model_.temperature;
  }

  [[nodiscard]] double limited(double asked) const {
    double next = forward_.limited(voltage_, asked);
    if (asked > voltage_) next = std::min(next, recombination_.limited(voltage_, asked));
    if (next != asked) return next;
    if (-std::min(asked, voltage_) >= knee_)
      next = -knee_ - reverse_.limited(-knee_ - voltage_, -knee_ - asked);
    if (soft_.scale() == 0 || asked >= voltage_) return next;
    const double onset = -model_.breakdown_voltage;
    return std::max(next, onset - soft_.limited(onset - voltage_, onset - asked));
  }

  /// It grows with the width of the depleted layer, and as in ngspice it flows only forwards.
  void add_recombination(double voltage, State& state) const {
    const double rising = recombination_.at(voltage);
    const double width = 1 - voltage / model_.junction_potential;
    const double rounded = width * width + 0.005;
    const double factor = std::pow(rounded, model_.grading / 2);
    const double current = (rising - recombination_.scale()) * factor;
    state.current += current;
    state.conductance += rising / recombination_.thermal() * factor -
                         current * model_.grading * width / (rounded * model_.junction_potential);
  }

  [[nodiscard]] State evaluate(double voltage) const {
    const double forward = forward_.at(voltage);
    State state{.current = forward - forward_.scale(), .conductance = forward / forward_.thermal()};
    if (model_.breakdown_voltage > 0) {
      const double reverse = reverse_.at(-knee_ - voltage);
      const double soft = soft_.at(-model_.breakdown_voltage - voltage);
      state.current += reverse_offset_ - reverse - soft;
      state.conductance += reverse / reverse_.thermal() + soft / soft_.thermal();
    }
    if (recombination_.scale() > 0 && voltage > 0) add_recombination(voltage, state);
    // High injection: i / (1 + sqrt(i / knee)).
    if (const double knee = voltage > 0 ? model_.forward_knee : model_.reverse_knee; knee > 0) {
      const double root = std::sqrt(std::abs(state.current)) / std::sqrt(knee);
      state.current /= 1 + root;
      state.conductance *= (1 + root / 2) / (1 + root) / (1 + root);
    }
    state.charge = model_.transit_time * state.current;
    state.capacitance = model_.transit_time * state.conductance;
    state.current += leakage_ * voltage;
    state.conductance += leakage_;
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
  Pair terminals_;
  int term_;
  DiodeModel model_;
  double leakage_;
  std::optional<double> initial_voltage_;
  Exponential forward_;
  Exponential recombination_;
  Exponential reverse_;
  Exponential soft_;
  double knee_;
  double reverse_offset_;  // so that no current flows at 0 V
  double voltage_ = 0;
  State at_;
};

}  // namespace

void add_diode(Circuit& circuit, const Element& element, const DiodeModel& model, double leakage,
               std::optional<double> initial_voltage) {
  Pair junction = element.nodes;
  if (model.series_resistance > 0) {
    junction.plus =
        circuit.add_unknown({"v(" + lower(element.name) + ":junction)", Quantity::voltage, false});
    const Pair lead{element.nodes.plus, junction.plus};
    circuit.constant_terms.push_back({lead, lead, 1 / model.series_resistance, 0});
  }
  const int term = circuit.add_varying_term(junction, junction);
  circuit.add_device(element.name, std::make_unique<Junction>(junction, element.nodes, term, model,
                                                              leakage, initial_voltage));
  if (model.junction_capacitance > 0 || model.transit_time > 0)
    circuit.states.push_back({junction, Quantity::voltage, model.junction_capacitance > 0});
  element.connect(circuit, Connection::Kind::conducts);
}

}  // namespace fluxlink::circuit
