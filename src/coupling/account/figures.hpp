#pragma once

#include "coupling/estimate/error_bars.hpp"

namespace fluxlink::coupling {

/// Once the summary has its error bars, if any: adds Ld and Lq, and the bar of the efficiency.
void add_derived_figures(RunSummary& summary, const FinishedRun& run);

}  // namespace fluxlink::coupling
