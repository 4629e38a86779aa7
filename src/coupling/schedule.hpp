#pragma once

#include "core/field_model.hpp"
#include "coupling/case.hpp"

namespace fluxlink::coupling {

/// When a run ends, and when it solves the field. A turning rotor is solved on its strips, where
/// that costs one solve and not two.
class Schedule {
 public:
  /// Throws an InputError if the case's motion or length does not fit the machine.
  Schedule(const Case& run, const MachineInfo& machine);

  [[nodiscard]] bool at_rest() const { return motion_.speed == 0; }
  [[nodiscard]] double speed() const { return motion_.speed; }
  [[nodiscard]] double angle_at(double time) const {
    return motion_.start_angle + motion_.speed * time;
  }
  [[nodiscard]] double stop_time() const { return stop_time_; }
  /// The duration of an electrical period; 0 if there is none.
  [[nodiscard]] double period() const { return period_; }
  /// From here on the run is summarized: its last period, or all of it.
  [[nodiscard]] double window_start() const;
  [[nodiscard]] double step() const { return step_; }
  /// The next regular time to solve at. The last one may lie past the stop.
  [[nodiscard]] double knot_after(double time) const;

 private:
  Motion motion_;
  double period_ = 0;
  double stop_time_ = 0;
  double step_ = 0;
  double origin_ = 0;  // a time at which the rotor is on a strip
};

}  // namespace fluxlink::coupling
