#include "coupling/recorder.hpp"

#include <algorithm>
#include <cmath>

#include "core/constants.hpp"
#include "core/text.hpp"

namespace fluxlink::coupling {

double EnergyBalance::error() const {
  const double largest =
      std::max({std::abs(terminals), std::abs(shaft), std::abs(losses), std::abs(stored)});
  return largest > 0 ? left_over() / largest : 0;
}

Recorder::Recorder(const CoupledCircuit& circuit, const MachineInfo& machine,
                   const Schedule& schedule, WaveformSink& sink)
    : machine_(machine),
      schedule_(schedule),
      sink_(sink),
      impressed_(machine.windings.size(), true),
      initial_(circuit.sample()),
      signals_(schedule.window_start()),
      balance_(schedule.window_start()) {
  for (const int winding : circuit.connected()) impressed_[winding] = false;
  std::vector<std::string> columns = circuit.signal_names();
  columns.insert(columns.begin(), "time");
  for (const char* quantity : {"i(", "flux("}) {
    for (const WindingInfo& winding : machine.windings) {
      columns.push_back(quantity + lower(winding.name) + ")");
    }
  }
  columns.insert(columns.end(), {"angle", "torque"});
  sink_.begin(columns);
  signals_.begin(columns);
  balance_.begin({"time", "terminals", "shaft", "losses", "stored", "impressed"});
}

void Recorder::add(const Step& step) {
  if (field_steps_++ == 0) add(step.segment, initial_);
  for (const Sample& sample : step.samples) add(step.segment, sample);
  circuit_steps_ += std::ssize(step.samples);
}

void Recorder::add(const Segment& segment, const Sample& sample) {
  const double time = sample.time;
  const std::vector<double>& currents = sample.currents;
  std::vector<double> row = {time};
  row.insert(row.end(), sample.signals.begin(), sample.signals.end());
  row.insert(row.end(), currents.begin(), currents.end());
  double terminals = sample.connected_power;
  double losses = 0;
  double impressed = 0;  // the change of i flux is the work of a constant current, less its loss
  for (int k = 0; k < std::ssize(currents); ++k) {
    row.push_back(segment.flux(time, k, currents));
    const double loss = machine_.windings[k].resistance * currents[k] * currents[k];
    losses += loss;
    if (!impressed_[k]) continue;
    terminals += loss;
    impressed += currents[k] * row.back();
  }
  const double torque = segment.torque(time, currents);
  row.insert(row.end(), {segment.angle(time) / degree, torque});
  sink_.add(row);
  signals_.add(row);
  balance_.add(std::array{time, terminals, -torque * schedule_.speed(), losses,
                          segment.energy(time, currents), impressed});
}

RunSummary Recorder::summary() const {
  const std::vector<SignalSummary> powers = balance_.summaries();
  const auto rise = [&](int column) {
    return balance_.last_row()[column] - balance_.first_row()[column];
  };
  return {.window_start = balance_.first_row()[0],
          .window_end = balance_.last_row()[0],
          .signals = signals_.summaries(),
          .energy = {.terminals = powers[0].mean * rise(0) + rise(5),
                     .shaft = powers[1].mean * rise(0),
                     .losses = powers[2].mean * rise(0),
                     .stored = rise(4),
                     .turnover = (powers[0].rms + powers[1].rms) * rise(0)},
          .field_steps = field_steps_,
          .circuit_steps = circuit_steps_};
}

}  // namespace fluxlink::coupling
