#include "circuit/simulator.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "circuit/connectivity.hpp"
#include "circuit/solve/initial_point.hpp"

namespace fluxlink::circuit {
namespace {

// A trapezoidal stage to this share of the step, then BDF2 to its end. With this value both stages
// have the same matrix (Bank et al.; the error estimate is Hosea and Shampine's).
constexpr double gamma = 2 - std::numbers::sqrt2;
constexpr double error_constant = (-3 * gamma * gamma + 4 * gamma - 2) / (12 * (2 - gamma));

constexpr int max_iterations = 25;
/// Shares of the longest step: the shortest that is taken only to draw a jump more sharply, and one
/// in which nothing of interest happens.
constexpr double sharpest_jump = 1e-4;
constexpr double instant = 1e-7;

}  // namespace

Simulator::Simulator(Circuit circuit, Start start, StepControl control)
    : equations_(std::move(circuit)), control_(control) {
  check_connectivity(equations_.circuit(), start == Start::operating_point);
  for (const auto& device : equations_.circuit().devices) {
    control_.max_step = std::min(control_.max_step, device->longest_step());
  }
  state_.point = start == Start::operating_point
                     ? operating_point(equations_)
                     : point_from_initial_values(equations_, instant * control_.max_step);
  state_.peaks.resize(equations_.circuit().unknowns.size() + equations_.circuit().states.size());
  state_.peaks = peaks_with(state_.point);
  state_.next_step = 0.01 * control_.max_step;
}

void Simulator::restart() {
  equations_.update_charges(state_.point);
  state_.after_corner = true;
}

double Simulator::time_resolution() const {
  return 1e-13 * std::max(time(), control_.max_step);
}

void Simulator::advance_to(double end, const std::function<void()>& accepted) {
  while (end - time() > time_resolution()) {
    double corner = std::numeric_limits<double>::infinity();
    for (const auto& device : circuit().devices) {
      corner = std::min(corner, device->next_breakpoint(time() + 10 * time_resolution()));
    }
    const double stop = corner < end - 10 * time_resolution() ? corner : end;
    while (time() < stop) {
      step_towards(stop);
      if (time() >= corner - 10 * time_resolution()) state_.after_corner = true;
      accepted();
    }
  }
}

void Simulator::step_towards(double end) {
  const double left = end - time();
  // After a corner dq/dt is not known. A very short step of backward Euler finds it.
  const bool euler = state_.after_corner;
  double wanted = euler ? std::max(1e-3 * std::min(state_.next_step, left), 10 * time_resolution())
                        : state_.next_step;
  for (bool first_try = true; wanted >= time_resolution(); first_try = false) {
    const double step = wanted >= 0.999 * left ? left : std::min(wanted, left / 2);
    const double to = step == left ? end : time() + step;
    if (!(euler ? try_euler(to) : try_tr_bdf2(to))) {
      limiting_ = equations_.culprit();
      wanted = step / 4;
      continue;
    }
    if (!euler) {
      const double factor = step_factor(step);
      if (factor < 1) {
        wanted = step * std::max(0.85 * factor, 0.1);
        continue;
      }
      const double largest = first_try ? std::max(4 * step, wanted) : step;
      state_.next_step = std::min({0.85 * factor * step, largest, control_.max_step});
    }
    state_.peaks = peaks_with(end_);
    std::swap(state_.point, end_);
    state_.after_corner = false;
    return;
  }
  throw ConvergenceError(fmt::format(
      "the circuit cannot step past {:.9g} s: {} does not settle even in {:.1e} s; look there for "
      "a source that drives it with no resistance in series",
      time(), limiting_, time_resolution()));
}

bool Simulator::try_euler(double time) {
  const Point& start = state_.point;
  work_.assign(start.x.size(), 0);
  end_.time = time;
  end_.x = start.x;
  return equations_.solve({1 / (time - start.time), start.q, work_}, start.x, end_,
                          4 * max_iterations);
}

bool Simulator::try_tr_bdf2(double time) {
  const Point& start = state_.point;
  const double gain = 2 / (gamma * (time - start.time));
  work_.resize(start.x.size());
  for (std::size_t k = 0; k < work_.size(); ++k) work_[k] = -start.q_rate[k];
  middle_.time = std::lerp(start.time, time, gamma);
  middle_.x = start.x;
  if (!equations_.solve({gain, start.q, work_}, start.x, middle_, max_iterations)) return false;

  constexpr double weight = (1 - gamma) * (1 - gamma) / (gamma * (2 - gamma));
  end_.time = time;
  end_.x.resize(work_.size());
  for (std::size_t k = 0; k < work_.size(); ++k) {
    work_[k] = -gain * weight * (middle_.q[k] - start.q[k]);
    end_.x[k] = start.x[k] + (middle_.x[k] - start.x[k]) / gamma;
  }
  return equations_.solve({gain, middle_.q, work_}, middle_.x, end_, max_iterations);
}

std::vector<double> Simulator::peaks_with(const Point& point) const {
  std::vector<double> peaks = state_.peaks;
  auto peak = peaks.begin();
  const auto raise = [&](double value) {
    *peak = std::max(*peak, std::abs(value));
    ++peak;
  };
  for (const double value : point.x) raise(value);
  for (const StateVariable& variable : circuit().states) raise(variable.pair.of(point.x));
  return peaks;
}

// By how much the step just tried could grow, or must shrink.
double Simulator::step_factor(double step) {
  const Point& start = state_.point;
  const std::vector<Unknown>& unknowns = circuit().unknowns;
  const std::vector<double> peaks = peaks_with(end_);
  // A waveform that has hardly left zero is measured against the largest of its kind.
  std::array<double, 2> least = {1e-3, 1e-6};  // V, A
  for (std::size_t k = 0; k < unknowns.size(); ++k) {
    double& floor = least[static_cast<int>(unknowns[k].quantity)];
    floor = std::max(floor, 1e-3 * peaks[k]);
  }
  const auto scale = [&](std::size_t peak, Quantity quantity) {
    return std::max(peaks[peak], least[static_cast<int>(quantity)]);
  };

  // The truncation error of q is C h^3 q'''. Passing it through the Jacobian turns it into an
  // error of x, and damps the part that belongs to modes which have died out within the step.
  for (std::size_t k = 0; k < work_.size(); ++k) {
    work_[k] = 4 * error_constant / gamma *
               ((start.q_rate[k] - middle_.q_rate[k]) / gamma +
                (end_.q_rate[k] - middle_.q_rate[k]) / (1 - gamma));
  }
  equations_.back_substitute(work_);
  double truncation = 0;
  int worst = 0;
  for (std::size_t k = 0; k < circuit().states.size(); ++k) {
    const auto& [pair, quantity] = circuit().states[k];
    const double error = std::abs(pair.of(work_)) / scale(unknowns.size() + k, quantity);
    if (error > truncation) worst = std::max(pair.plus, pair.minus);
    truncation = std::max(truncation, error);
  }
  const double by_truncation = std::cbrt(control_.tolerance / truncation);
  if (by_truncation < 1) limiting_ = unknowns[worst].name;

  double bend = 0;
  for (std::size_t k = 1; k < unknowns.size(); ++k) {
    const double off_line = middle_.x[k] - start.x[k] - gamma * (end_.x[k] - start.x[k]);
    bend = std::max(bend, std::abs(off_line) / scale(k, unknowns[k].quantity));
  }
  const double by_bend = std::sqrt(0.3 * std::sqrt(control_.tolerance) / bend);
  return std::min(by_truncation, std::max(by_bend, sharpest_jump * control_.max_step / step));
}

}  // namespace fluxlink::circuit
