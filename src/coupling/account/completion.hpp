#pragma once

#include "coupling/account/materials.hpp"

namespace fluxlink::coupling {

/// Adds all that follows from a finished run: what it does to its materials, its error bars, and
/// the figures that rest on those. Returns the iron loss's density, which may be empty.
FieldPicture complete_summary(RunSummary& summary, const FinishedRun& run, const FieldModel& model,
                              const ReadCurrents& read_currents, std::vector<Comparison>& known,
                              const Warn& warn, const Warn& warn_of_bars);

/// Of a run's columns, those that ReadCurrents gives.
std::vector<std::size_t> time_and_currents(std::span<const std::string> columns,
                                           const MachineInfo& machine);

}  // namespace fluxlink::coupling
