#include "coupling/run.hpp"

#include <fmt/core.h>

#include <cmath>

#include "coupling/feeds.hpp"
#include "coupling/recorder.hpp"

namespace fluxlink::coupling {

void check(const MachineInfo& machine, circuit::Circuit circuit, const Case& settings,
           const Warn& warn) {
  const Schedule schedule(settings, machine);
  const CoupledCircuit coupled(std::move(circuit), match_feeds(settings, machine), machine,
                               {.max_step = schedule.step()}, warn);
}

RunSummary run(const FieldModel& model, circuit::Circuit circuit, const Case& settings,
               const RunOutput& output) {
  const MachineInfo& machine = model.info();
  const Schedule schedule(settings, machine);
  // At least four rows in a field step, so that flux and torque are drawn well where the circuit
  // alone would need fewer.
  CoupledCircuit coupled(std::move(circuit), match_feeds(settings, machine), machine,
                         {.max_step = std::min(schedule.step(), schedule.stop_time()) / 4},
                         output.warn);
  if (schedule.stop_time() < schedule.period() * (1 - 1e-9)) {
    output.warn("the run is shorter than one period, so its summary is not that of a period");
  }

  const std::unique_ptr<FieldSession> session = model.open_session();
  Recorder recorder(coupled, machine, schedule, output.waveforms);
  Stepper stepper(*session, coupled, schedule, output.warn);
  while (!stepper.finished()) {
    recorder.add(stepper.step(settings.coupling.scheme));
    if (output.progress) output.progress(coupled.state().point.time / schedule.stop_time());
  }

  RunSummary summary = recorder.summary();
  summary.cost = stepper.cost();
  // Where energy only flows to and fro, the terms are all near zero and their balance means
  // nothing.
  const EnergyBalance& energy = summary.energy;
  if (std::abs(energy.error()) > 0.05 &&
      std::abs(energy.left_over()) > 0.02 * energy.turnover + 1e-12) {
    output.warn(fmt::format(
        "the energy balance is off by {:.0f} %, so torque or flux is too coarse; refine the air "
        "gap and its strips, and use the look-ahead scheme on every strip",
        100 * std::abs(summary.energy.error())));
  }
  return summary;
}

}  // namespace fluxlink::coupling
