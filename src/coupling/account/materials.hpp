#pragma once

#include "coupling/estimate/error_bars.hpp"

namespace fluxlink::coupling {

/// Gives a sink the run's rows again, each with the time and the windings' currents.
using ReadCurrents = std::function<void(WaveformSink&)>;

/// Adds the iron loss of the summary's window and the demagnetization of the whole run, as far as
/// the machine has them, and warns of what is doubtful or harmful. Returns the iron loss's density,
/// which may be empty.
FieldPicture survey_materials(RunSummary& summary, const FinishedRun& run, const FieldModel& model,
                              const ReadCurrents& read_currents, const Warn& warn);

/// Of rows with a time and so many currents, those that straight lines need to follow each current
/// within a small share of its peak; or as many as a server takes.
std::vector<OperatingPoint> thinned_course(std::span<const double> rows, std::size_t currents);

}  // namespace fluxlink::coupling
