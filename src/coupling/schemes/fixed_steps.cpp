// The two schemes that never repeat a field step.

#include <algorithm>
#include <cmath>

#include "coupling/schemes/scheme.hpp"
#include "coupling/schemes/step_error.hpp"

namespace fluxlink::coupling {
namespace {

/// Takes the planner's steps, and shorter ones where a free rotor needs them.
class FixedSteps : public Stepper {
 public:
  FixedSteps(const Cosimulation& cosimulation, Knot start)
      : run(cosimulation),
        knot(std::move(start)),
        longest_(run.settings.motion.steady() ? run.schedule.stop_time + run.schedule.period
                                              : run.schedule.typical_step) {}

  Step step() final {
    const Path path = run.planner.plan(longest_);
    Step step{advance(path)};
    const double off_path = run.rotor.follow(path, step.samples);
    if (!run.settings.motion.steady()) {
      longest_ =
          std::min({4 * longest_, path.duration() * 0.8 * std::cbrt(run.allowed_angle() / off_path),
                    run.schedule.stop_time / 50});
    }
    return step;
  }

 protected:
  virtual std::vector<Sample> advance(const Path& path) = 0;

  Cosimulation run;
  Knot knot;

 private:
  double longest_;
};

class Hold : public FixedSteps {
 public:
  using FixedSteps::FixedSteps;

 private:
  std::vector<Sample> advance(const Path& path) override {
    knot = run.field.solve(path.from(), run.circuit.currents());
    run.field.commit();
    return run.circuit.advance(path, held(knot, path), false);
  }
};

/// Newton's method on circuit and field together. The field is solved only once the circuit has
/// converged on the last linearization, so the diodes' iterations cost no solves.
class Strong : public FixedSteps, private CoupledCircuit::Companion {
 public:
  using FixedSteps::FixedSteps;

 private:
  std::vector<Sample> advance(const Path& path) override {
    path_ = &path;
    if (path.from().time == 0) learn_sizes();
    std::vector<Sample> samples =
        run.circuit.advance(path, held(knot, path), path.from().time > 0, this);
    peaks_.raise(samples);
    return samples;
  }

  /// Errors are judged against the peaks so far, which at the start would ask for hundreds of tiny
  /// steps. A trial on the linear model tells how large the waveforms are about to be.
  void learn_sizes() {
    CoupledCircuit::State start = run.circuit.state();
    const Path trial(path_->from(), run.rotor.predict(4 * path_->duration()));
    peaks_.raise(run.circuit.advance(trial, held(knot, trial), false));
    start.peaks = run.circuit.state().peaks;
    run.circuit.roll_back(start);
  }

  /// What is left out is of second order in the change, so its square must be within the tolerance.
  [[nodiscard]] bool fits(const Knot& model, const std::vector<double>& currents) const {
    const double share = 0.3 * std::sqrt(run.circuit.tolerance());
    double current = 1e-9;
    double flux = 1e-12;
    double current_change = 0;
    double flux_change = 0;
    for (const int k : run.circuit.connected()) {
      double linked = 0;
      for (const int l : run.circuit.connected())
        linked += model.field.tangent_inductance(k, l) * (currents[l] - model.currents[l]);
      current_change = std::max(current_change, std::abs(currents[k] - model.currents[k]));
      flux_change = std::max(flux_change, std::abs(linked));
      current = std::max(
          {current, std::abs(currents[k]), peaks_.current.empty() ? 0 : peaks_.current[k]});
      flux =
          std::max({flux, std::abs(model.field.flux[k]), peaks_.flux.empty() ? 0 : peaks_.flux[k]});
    }
    return current_change <= share * current && flux_change <= share * flux;
  }

  std::optional<Segment> improve(double time, const std::vector<double>& currents) override {
    // Over a very short step a new solve would differ from the last by little but its own error,
    // and that divided by the step would show as a voltage. So the last step's model is kept.
    const double instant = 1e-4 * run.schedule.typical_step;
    const bool brief =
        time - accepted_time_ < instant && time - accepted_.pose.time < 100 * instant;
    const Knot& wanted = brief && fits(accepted_, currents) ? accepted_ : knot;
    if (&wanted == &knot && !(knot.pose.time == time && fits(knot, currents))) {
      knot = run.field.solve(path_->at(time), currents);
    } else if (wanted.pose.time != knot.pose.time || wanted.currents != knot.currents) {
      knot = wanted;
    } else {
      return std::nullopt;
    }
    return held(knot, *path_);
  }

  void step_accepted(double time) override {
    run.field.commit();
    accepted_ = knot;
    accepted_time_ = time;
  }

  Knot accepted_ = knot;
  double accepted_time_ = 0;
  const Path* path_ = nullptr;  // only while advancing
  WindingPeaks peaks_;
};

}  // namespace

std::unique_ptr<Stepper> make_hold(const Cosimulation& run, Knot start) {
  return std::make_unique<Hold>(run, std::move(start));
}

std::unique_ptr<Stepper> make_strong(const Cosimulation& run, Knot start) {
  return std::make_unique<Strong>(run, std::move(start));
}

}  // namespace fluxlink::coupling
