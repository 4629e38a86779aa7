#pragma once

#include <algorithm>

#include "coupling/case/case.hpp"
#include "coupling/case/sample.hpp"

namespace fluxlink::coupling {

/// The mechanics of a mover that has a mass.
class FreeMover {
 public:
  /// The typical step tells what speed is next to nothing.
  FreeMover(Motion motion, const MachineInfo& machine, double typical_step);

  /// The field's force, as a straight line in time.
  struct Push {
    double time = 0;
    double force = 0;
    double rate = 0;
  };

  /// Takes a pose on to a time, in at least so many pieces. Returns true if it has ended earlier,
  /// as it runs into a stop.
  bool glide(Pose& pose, double until, const Push& push, int pieces) const;
  [[nodiscard]] bool runs_into_a_stop(const Pose& pose) const;
  /// If it does, the pose gets the speed that is left after that.
  std::optional<Impact> strike(Pose& pose, double force) const;
  [[nodiscard]] double within_stops(double position) const {
    return std::clamp(position, stops_[0], stops_[1]);
  }

 private:
  /// All but damping and friction.
  [[nodiscard]] double net_force(double time, double position, const Push& push) const;
  /// The sign of the way in which a mover at rest sets off, and when; or 0 if it stays.
  [[nodiscard]] std::pair<double, double> breakaway(const Pose& pose, double until,
                                                    const Push& push) const;
  /// One step of Runge and Kutta, with dry friction against that way.
  [[nodiscard]] Pose stepped(const Pose& from, double until, const Push& push, double way) const;
  /// Up to the time, or to where it comes to rest. Returns true at an impact.
  bool slide(Pose& pose, double until, const Push& push) const;

  Motion motion_;
  Line line_;
  std::array<double, 2> stops_;
  double pace_;   // radians a second, of the quickest that springs and damping do
  double creep_;  // the speed under which it meets a stop with no impact
  double least_flight_;
};

}  // namespace fluxlink::coupling
