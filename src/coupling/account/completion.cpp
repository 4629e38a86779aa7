#include "coupling/account/completion.hpp"

#include <algorithm>

#include "core/text.hpp"
#include "coupling/account/figures.hpp"

namespace fluxlink::coupling {

FieldPicture complete_summary(RunSummary& summary, const FinishedRun& run, const FieldModel& model,
                              const ReadCurrents& read_currents, std::vector<Comparison>& known,
                              const Warn& warn, const Warn& warn_of_bars) {
  FieldPicture density = survey_materials(summary, run, model, read_currents, warn);
  add_error_bars(summary, run, model, known, warn_of_bars);
  add_derived_figures(summary, run);
  return density;
}

std::vector<std::size_t> time_and_currents(std::span<const std::string> columns,
                                           const MachineInfo& machine) {
  std::vector<std::size_t> wanted = {0};
  for (const WindingInfo& winding : machine.windings)
    wanted.push_back(std::ranges::find(columns, "i(" + lower(winding.name) + ")") -
                     columns.begin());
  return wanted;
}

}  // namespace fluxlink::coupling
