#include <algorithm>
#include <cmath>

#include "circuit/devices/sources.hpp"
#include "circuit/formula/tape.hpp"
#include "circuit/formula/timing.hpp"

namespace fluxlink::circuit {
namespace {

/// Newton's method goes its own way for so many iterations, and then past one kink at a time.
constexpr int bold_iterations = 3;
/// With positive feedback the solution that it follows can end, and it would circle there for ever.
/// So from this iteration on, a few in every `circling` ignore the slopes, which lets the feedback
/// run to its other end.
constexpr int circling = 30;
constexpr int blind_iterations = 8;

class Behaviour : public Decider {
 public:
  Behaviour(Circuit& circuit, Pair nodes, Pair rows, Quantity quantity, const Formula& formula,
            std::vector<Pair> probes)
      : formula_(formula),
        tape_(formula),
        rows_(rows),
        probes_(std::move(probes)),
        least_(quantity == Quantity::voltage ? 1e-9 : 1e-13),
        first_term_(circuit.varying_terms.size()),
        first_decision_(circuit.decision_count),
        inputs_(probes_.size()),
        asked_(inputs_),
        slopes_(inputs_) {
    for (std::size_t k = 0; k < probes_.size(); ++k) {
      circuit.add_varying_term(rows, probes_[k]);
      if (quantity == Quantity::voltage && probes_[k].plus == nodes.plus &&
          probes_[k].minus == nodes.minus)
        own_voltage_ = k;
    }
    // Where it is flat, its nodes may have nothing else. This is not in the residual.
    if (quantity == Quantity::current)
      circuit.varying_terms[circuit.add_varying_term(rows, rows)].conductance = 1e-15;
    circuit.decision_count += tape_.decision_count();
    if (tape_.decision_count() > 0) circuit.deciders.push_back(this);
  }

  void begin(std::span<const double> x) override {
    read(x, inputs_);
    iteration_ = 0;
  }

  void load(const Load& load) override {
    time_ = load.time;
    decisions_ = own(load.decisions);
    read(load.x, asked_);
    const int turn = iteration_++;
    const bool blind = turn >= circling && turn % circling < blind_iterations;
    const bool cautious = turn >= bold_iterations && !blind;
    const double share = cautious || tape_.has_exponential()
                             ? tape_.safe_share({time_, inputs_, decisions_}, asked_, cautious)
                             : 1;
    for (std::size_t k = 0; k < inputs_.size(); ++k)
      inputs_[k] = std::lerp(inputs_[k], asked_[k], share);
    value_ = tape_.evaluate({time_, inputs_, decisions_});
    tape_.differentiate(slopes_);
    // As in 1 / v, where all voltages start from 0. The rest of the circuit may lead away from it.
    if (blind || !std::isfinite(value_)) std::ranges::fill(slopes_, 0);
    if (!std::isfinite(value_)) value_ = 0;
    rows_.add(load.f, linear_value());
    for (std::size_t k = 0; k < slopes_.size(); ++k)
      load.terms[first_term_ + k].conductance = slopes_[k];
    // Any voltage solves v = v. With a slope just below 1, Newton's method keeps the last one.
    if (own_voltage_ && slopes_[*own_voltage_] == 1)
      load.terms[first_term_ + *own_voltage_].conductance = 1 - 1e-9;
  }

  [[nodiscard]] bool settled(std::span<const double> x) override {
    read(x, asked_);
    const double exact = tape_.evaluate({time_, asked_, decisions_});
    double rounding = 0;
    for (std::size_t k = 0; k < slopes_.size(); ++k)
      rounding += std::abs(slopes_[k]) * (std::abs(x[probes_[k].plus]) + std::abs(asked_[k]));
    return std::isfinite(exact) &&
           std::abs(exact - linear_value()) <= 1e-8 * std::abs(exact) + 1e-14 * rounding + least_;
  }

  [[nodiscard]] double current(const Meter::Reading& at) override {
    read(at.x, asked_);
    return tape_.evaluate({at.time, asked_, own(at.decisions)});
  }

  [[nodiscard]] double longest_step() const override {
    return shortest_cycle(formula_) / steps_a_cycle;
  }

  [[nodiscard]] double repeats_from(double period) const override {
    return circuit::repeats_from(formula_, period);
  }

  void excesses(double time, std::span<const double> x, std::span<const double> decisions,
                std::span<double> past) override {
    read(x, asked_);
    tape_.excesses({time, asked_, own(decisions)}, own(past));
  }

  bool decide(double time, std::span<const double> x, std::span<double> decisions) override {
    read(x, asked_);
    return tape_.decide(time, asked_, own(decisions));
  }

 private:
  template <class Value>
  [[nodiscard]] std::span<Value> own(std::span<Value> by_decision) const {
    return by_decision.subspan(first_decision_, tape_.decision_count());
  }

  void read(std::span<const double> x, std::vector<double>& values) const {
    for (std::size_t k = 0; k < probes_.size(); ++k) values[k] = probes_[k].of(x);
  }

  [[nodiscard]] double linear_value() const {
    double value = value_;
    for (std::size_t k = 0; k < slopes_.size(); ++k) value += slopes_[k] * (asked_[k] - inputs_[k]);
    return value;
  }

  Formula formula_;
  Tape tape_;
  Pair rows_;
  std::vector<Pair> probes_;
  std::optional<std::size_t> own_voltage_;  // among the probes
  double least_;                            // a difference that is nothing
  std::size_t first_term_;
  std::size_t first_decision_;

  int iteration_ = 0;
  double time_ = 0;
  std::span<const double> decisions_;
  std::vector<double> inputs_;  // where it is linearized
  std::vector<double> asked_;
  std::vector<double> slopes_;
  double value_ = 0;
};

}  // namespace

void add_behaviour(Circuit& circuit, const std::string& name, Pair nodes, Pair rows,
                   Quantity quantity, const Formula& formula, std::vector<Pair> probes) {
  circuit.add_device(name, std::make_unique<Behaviour>(circuit, nodes, rows, quantity, formula,
                                                       std::move(probes)));
}

}  // namespace fluxlink::circuit
