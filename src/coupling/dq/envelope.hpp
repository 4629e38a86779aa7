#pragma once

#include "coupling/dq/dq_table.hpp"

namespace fluxlink::coupling {

/// Peak values of one phase's fundamental, and rad/s.
struct DriveLimits {
  double voltage = 0;
  double current = 0;
  double speed = 0;
};

/// A motor's steady state under sinusoidal currents.
struct DrivePoint {
  double speed = 0;
  double torque = 0;  ///< at the shaft
  DqValue current;
  double voltage = 0;
  double copper = 0;  ///< W, as are the next two
  double iron = 0;
  double drag = 0;
  double share_of_knee = 0;
  double torque_error = 0;  ///< 0 on the map, whose torques are given
  double efficiency_error = 0;

  [[nodiscard]] double losses() const { return copper + iron + drag; }
  [[nodiscard]] double efficiency() const { return torque * speed / (torque * speed + losses()); }
};

struct Envelope {
  DriveLimits limits;
  std::vector<DrivePoint> edge;  ///< the most torque at each speed that has any
  std::vector<DrivePoint> map;   ///< on a grid below that, each with the currents of least loss
  double speed_step = 0;         ///< of that grid
  double torque_step = 0;
  bool has_iron_loss = false;
  bool has_mesh_errors = false;  ///< without which the points' errors are only the table's
  int solves = 0;
};

/// Of a motor that turns anticlockwise, with the case's friction and windage. The case has its
/// frame. Throws an InputError if it has no torque within the limits.
Envelope find_envelope(const Case& settings, const FieldModel& model, const DriveLimits& limits,
                       const Warn& warn, const std::function<void(double)>& progress = {});

}  // namespace fluxlink::coupling
