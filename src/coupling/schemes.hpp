#pragma once

#include "coupling/coupled_circuit.hpp"
#include "coupling/schedule.hpp"

namespace fluxlink::coupling {

/// One accepted field step.
struct Step {
  Segment segment;
  std::vector<Sample> samples;
};

/// Takes field and circuit through time together.
class Stepper {
 public:
  /// Solves the field at time 0. The arguments must outlive it.
  Stepper(FieldSession& session, CoupledCircuit& circuit, const Schedule& schedule,
          const Warn& warn);

  [[nodiscard]] bool finished() const;
  Step step(Scheme scheme);
  [[nodiscard]] const FieldCost& cost() const { return cost_; }

 private:
  Step hold();
  Step look_ahead();
  std::optional<Step> try_look_ahead(double time);
  /// The present knot's linear model, up to a time.
  [[nodiscard]] Segment held_until(double time) const;
  Knot solve_field(double time, std::vector<double> currents);
  void accept(Knot knot);

  FieldSession& session_;
  CoupledCircuit& circuit_;
  const Schedule& schedule_;
  const Warn& warn_;
  Knot knot_;
  std::int64_t open_step_ = 0;
  double longest_step_;
  double peak_current_ = 0;
  FieldCost cost_;
};

}  // namespace fluxlink::coupling
