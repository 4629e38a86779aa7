#pragma once

#include "coupling/estimate/error_bars.hpp"
#include "study/local/refiner.hpp"

namespace fluxlink::study {

/// Throws an InputError at `place` unless the machine's runs can be refined.
void check_refinable(const MachineInfo& machine, const Place& place);

/// What the mesh must reach for a case's error bars, judged on the trail of a run that has fallen
/// short. The arguments must outlive it.
Goal goal_of_case(const coupling::RunSummary& summary, const coupling::FinishedRun& run,
                  double accuracy);

}  // namespace fluxlink::study
