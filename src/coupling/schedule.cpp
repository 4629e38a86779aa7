#include "coupling/schedule.hpp"

#include <algorithm>
#include <cmath>

namespace fluxlink::coupling {

Schedule::Schedule(const Case& run, const MachineInfo& machine) : motion_(run.motion) {
  if (machine.period == 0 && (motion_.speed != 0 || motion_.start_angle != 0)) {
    throw InputError(motion_.place,
                     "the machine has no rotor to turn; add [rotor] to the machine file, or remove "
                     "[motion]");
  }
  if (!at_rest() && run.length.period > 0) {
    throw InputError(run.length.place,
                     "period is for a machine at rest, and a turning one takes it from its speed; "
                     "remove it");
  }
  period_ = at_rest() ? run.length.period : machine.period / std::abs(motion_.speed);
  stop_time_ = run.length.stop_time > 0 ? run.length.stop_time : run.length.periods * period_;
  if (!(stop_time_ > 0)) {
    throw InputError(run.length.place,
                     "a machine at rest has no period of its own; add period = SECONDS, or give "
                     "stop_time in place of periods");
  }

  const int asked = run.coupling.steps_per_period;
  if (at_rest() || machine.strip_angle == 0) {
    step_ =
        period_ > 0 ? period_ / (asked > 0 ? asked : 60) : stop_time_ / (asked > 0 ? asked : 200);
    return;
  }
  const double strip = machine.strip_angle / std::abs(motion_.speed);
  step_ = strip * (asked > 0 ? std::max(1.0, std::round(period_ / strip / asked)) : 1);
  origin_ = (std::round(motion_.start_angle / machine.strip_angle) * machine.strip_angle -
             motion_.start_angle) /
            motion_.speed;
}

double Schedule::window_start() const {
  return period_ > 0 ? std::max(0.0, stop_time_ - period_) : 0;
}

double Schedule::knot_after(double time) const {
  return origin_ + (std::floor((time - origin_) / step_ + 1e-6) + 1) * step_;
}

}  // namespace fluxlink::coupling
