#pragma once

#include "circuit/circuit.hpp"
#include "coupling/case.hpp"
#include "coupling/run_summary.hpp"

namespace fluxlink::coupling {

struct RunOutput {
  WaveformSink& waveforms;  ///< gets only accepted steps, so it holds no row that a failure undoes
  Warn warn;
  std::function<void(double)> progress;  ///< the share of the run that is done; may be empty
};

/// Throws what run() would throw of bad input, without solving the field.
void check(const MachineInfo& machine, circuit::Circuit circuit, const Case& settings,
           const Warn& warn);

/// The co-simulation. Throws an InputError before any field solve if the case, the circuit and the
/// machine do not fit together.
RunSummary run(const FieldModel& model, circuit::Circuit circuit, const Case& settings,
               const RunOutput& output);

}  // namespace fluxlink::coupling
