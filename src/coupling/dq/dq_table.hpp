#pragma once

#include <functional>

#include "coupling/case/case.hpp"
#include "fluxlink/field_model.hpp"

namespace fluxlink::coupling {

/// A machine's means over a period, under sinusoidal currents that turn with its rotor.
struct DqPoint {
  DqValue flux;
  double torque = 0;
  IronLoss iron;  ///< at the table's speed
  double iron_step_error = 0;
  double share_of_knee = 0;  ///< that the strongest field against any magnet has
};

/// Those on a polar grid of currents, from which any other follows by cubics.
class DqTable {
 public:
  struct Options {
    double most_current = 0;
    double speed = 0;  ///< rad/s
    Warn warn;
    std::function<void(double share_done)> progress;
  };

  /// The case has its frame. Throws an InputError unless its other windings have fixed currents,
  /// and the machine has no eddy currents. The arguments must outlive it.
  DqTable(const Case& settings, const FieldModel& model, Options options);

  /// The currents' angle from d, over which a motor can be at its best.
  [[nodiscard]] double first_angle() const { return angles_.front(); }
  [[nodiscard]] double last_angle() const { return angles_.back(); }
  [[nodiscard]] DqPoint at(DqValue current) const;
  /// The loss at another speed.
  [[nodiscard]] double iron_loss(const DqPoint& point, double speed) const;
  /// Of the other windings, in watts.
  [[nodiscard]] double excitation_loss() const;
  [[nodiscard]] double phase_resistance() const;

  /// Not from the table, but by solves in its own model or in another of that machine.
  [[nodiscard]] std::vector<DqPoint> solved_at(const FieldModel& model,
                                               std::span<const DqValue> currents) const;
  [[nodiscard]] int solves() const { return solves_; }

 private:
  DqPoint solve(FieldSession& session, DqValue current, std::vector<std::string>& warnings) const;

  const FieldModel& model_;
  Options options_;
  DqFrame frame_;
  std::vector<double> others_;  // the currents of all windings but the phases
  std::vector<double> angles_;
  std::vector<double> sizes_;    // from 0
  std::vector<DqPoint> points_;  // by size, then angle
  int solves_ = 0;
};

}  // namespace fluxlink::coupling
