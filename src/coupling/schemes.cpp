#include "coupling/schemes.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/constants.hpp"
#include "coupling/step_error.hpp"

namespace fluxlink::coupling {
namespace {

/// The error allowed in a step, as a share of the largest winding current so far.
constexpr double tolerance = 1e-3;
constexpr int most_solves_per_step = 4;
constexpr double shortest_share = 1e-7;  // of a regular step

}  // namespace

Stepper::Stepper(FieldSession& session, CoupledCircuit& circuit, const Schedule& schedule,
                 const Warn& warn)
    : session_(session),
      circuit_(circuit),
      schedule_(schedule),
      warn_(warn),
      longest_step_(schedule.step()) {
  accept(solve_field(0, circuit.sample().currents));
}

bool Stepper::finished() const {
  return circuit_.state().point.time >= schedule_.stop_time() * (1 - 1e-11);
}

Knot Stepper::solve_field(double time, std::vector<double> currents) {
  Knot knot{.point = {time, schedule_.angle_at(time), std::move(currents)}};
  try {
    knot.field = session_.evaluate(open_step_, knot.point);
  } catch (const ConvergenceError& error) {
    throw ConvergenceError(fmt::format("at {:.6g} s and {:.6g} degrees {}", time,
                                       knot.point.angle / degree, error.what()));
  }
  cost_ += knot.field.cost;
  for (const std::string& warning : knot.field.warnings) warn_(warning);
  return knot;
}

void Stepper::accept(Knot knot) {
  session_.commit(open_step_++);
  knot_ = std::move(knot);
}

Segment Stepper::held_until(double time) const {
  return {knot_, extrapolate(knot_, time, schedule_.angle_at(time))};
}

Step Stepper::step(Scheme scheme) {
  return scheme == Scheme::hold ? hold() : look_ahead();
}

Step Stepper::hold() {
  if (const Sample now = circuit_.sample(); now.time > 0) {
    accept(solve_field(now.time, now.currents));
  }
  const double time = schedule_.knot_after(knot_.point.time);
  Step step{.segment = held_until(time)};
  step.samples = circuit_.advance(step.segment, std::min(time, schedule_.stop_time()), false);
  return step;
}

Step Stepper::look_ahead() {
  const double now = knot_.point.time;
  const double regular = schedule_.knot_after(now) - now;
  while (longest_step_ >= shortest_share * schedule_.step()) {
    const double length = regular / std::ceil(regular / longest_step_ - 1e-6);
    if (std::optional<Step> step = try_look_ahead(now + length)) return *std::move(step);
    longest_step_ = length / 2;
  }
  throw ConvergenceError(fmt::format(
      "field and circuit do not agree at {:.9g} s, even in a step of {:.1e} s; look for a winding "
      "with neither resistance nor leakage, or a sharp kink in a B-H table",
      now, longest_step_));
}

std::optional<Step> Stepper::try_look_ahead(double time) {
  const CoupledCircuit::State start = circuit_.state();
  const bool continues = knot_.point.time > 0;
  const double end = std::min(time, schedule_.stop_time());
  std::vector<Sample> samples = circuit_.advance(held_until(time), end, continues);
  for (int solves = 0; solves < most_solves_per_step; ++solves) {
    circuit_.roll_back(start);
    Segment segment(knot_, solve_field(time, samples.back().currents));
    samples = circuit_.advance(segment, end, continues);

    double peak = std::max(peak_current_, 1e-6);
    for (const Sample& sample : samples) {
      for (const int k : circuit_.connected()) peak = std::max(peak, std::abs(sample.currents[k]));
    }
    const StepError error = estimate_error(segment, samples, circuit_.connected());
    if (error.within <= tolerance * peak) {
      if (error.within < tolerance * peak / 8)
        longest_step_ = std::min(2 * longest_step_, schedule_.step());
      peak_current_ = peak;
      accept(segment.to());
      return Step{std::move(segment), std::move(samples)};
    }
    if (error.at_end <= tolerance * peak || end < time) break;
  }
  circuit_.roll_back(start);
  return std::nullopt;
}

}  // namespace fluxlink::coupling
