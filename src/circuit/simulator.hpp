#pragma once

#include <functional>

#include "circuit/solve/equations.hpp"

namespace fluxlink::circuit {

struct StepControl {
  /// The error allowed in one step, as a share of each state variable's peak so far. Straight lines
  /// between the steps stay within 0.3 times its square root of every waveform's peak.
  double tolerance = 1e-5;
  double max_step = 0;  ///< s; required
};

enum class Start { operating_point, initial_values };

/// Steps a circuit through time with TR-BDF2, which is second order and L-stable and needs no
/// earlier steps. The truncation error chooses each step, and every corner of a source is met.
class Simulator {
 public:
  /// Throws an InputError for a circuit that is not connected as it must be.
  Simulator(Circuit circuit, Start start, StepControl control);

  [[nodiscard]] const Circuit& circuit() const { return equations_.circuit(); }
  [[nodiscard]] double time() const { return state_.point.time; }
  [[nodiscard]] std::span<const double> values() const { return state_.point.x; }

  /// Steps to exactly `end`, and calls `accepted` after each step. Throws a ConvergenceError that
  /// names the device and the time.
  void advance_to(double end, const std::function<void()>& accepted);

  /// Call this after changing a FluxLaw so that flux or its rate jumps. Currents carry over.
  void restart();

  /// All that a later step depends on.
  struct State {
    Point point;
    std::vector<double> peaks;  ///< of the unknowns, then of the state variables
    double next_step = 0;
    bool after_corner = true;
  };
  [[nodiscard]] const State& state() const { return state_; }
  void roll_back(const State& earlier) { state_ = earlier; }

 private:
  void step_towards(double end);
  [[nodiscard]] bool try_euler(double time);
  [[nodiscard]] bool try_tr_bdf2(double time);
  [[nodiscard]] double step_factor(double step);
  [[nodiscard]] std::vector<double> peaks_with(const Point& point) const;
  [[nodiscard]] double time_resolution() const;

  Equations equations_;
  StepControl control_;
  State state_;
  Point middle_;  // the two stages of the step being tried
  Point end_;
  std::vector<double> work_;
  std::string limiting_;  // who asked for the last shorter step
};

}  // namespace fluxlink::circuit
