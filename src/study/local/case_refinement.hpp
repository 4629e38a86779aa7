#pragma once

#include "coupling/estimate/error_bars.hpp"
#include "study/local/refiner.hpp"

namespace fluxlink::study {

/// What the mesh must reach for a case's error bars, judged on the trail of a run that has fallen
/// short. The first two must outlive it.
Goal goal_of_case(const coupling::RunSummary& summary, const coupling::FinishedRun& run,
                  const io::Accuracy& accuracy);

}  // namespace fluxlink::study
