#include "fe/session/surveyor.hpp"

#include <fmt/core.h>

#include "core/system.hpp"
#include "fe/linear/assembly.hpp"
#include "fe/linear/resources.hpp"
#include "fe/session/history.hpp"
#include "fe/session/picture.hpp"
#include "fe/survey/surveys.hpp"

namespace fluxlink::fe {

void Surveyor::Notes::add(const Position& position, double weight) {
  if (weight == 0) return;
  for (auto& [watch, trace] : traces_) {
    position.add_flux_density(watch->elements, weight, trace);
    if (watch->machine.conductors != nullptr) trace.rightCols(trace.cols() - 1).setZero();
  }
}

void Surveyor::Notes::add(const TimeLevel& level) {
  for (auto& [watch, trace] : traces_) {
    const Problem& machine = watch->machine;
    for (int k = 0; const Stop& stop : machine.sliding.stops(level.angle)) {
      const std::vector<Vec3> b =
          field_at_points(machine.space.op(), machine.space.dofs(stop.station), watch->elements,
                          level.potentials[k++]);
      trace.col(0) += (stop.weight * VectorXd::Map(b[0].data(), trace.rows())).cast<float>();
    }
  }
}

Surveyor::Notes Surveyor::notes() {
  Notes notes;
  for (Watch& watch : watches_) {
    if (!watch.elements.empty()) notes.traces_.emplace_back(&watch, watch.zeros());
  }
  return notes;
}

void Surveyor::Notes::keep_as(const OperatingPoint& point) && {
  for (auto& [watch, trace] : traces_)
    watch->remember(point, std::make_shared<const Trace>(std::move(trace)));
}

Survey Surveyor::survey(const Passage& passage,
                        const std::function<FieldCost(const OperatingPoint&, Notes&)>& solve) {
  Watch& watch = watches_.at(static_cast<std::size_t>(passage.topic));
  Survey survey;
  if (watch.elements.empty()) return survey;
  const auto bytes =
      static_cast<double>(sizeof(float) * watch.zeros().size() * passage.solved.size());
  constexpr double harmless = 1e9;
  if (bytes > std::max(memory_budget(), harmless)) {
    throw std::runtime_error(
        fmt::format("its {} field steps would take {:.2g} GB; raise --memory, or run for less time",
                    passage.solved.size(), bytes / 1e9));
  }
  std::vector<std::shared_ptr<const Trace>> traces;
  traces.reserve(passage.solved.size());
  for (const OperatingPoint& point : passage.solved) traces.push_back(watch.recall(point));
  for (std::size_t k = 0; k < traces.size(); ++k) {
    if (traces[k] || (traces[k] = watch.recall(passage.solved[k]))) continue;
    if (system::stop_requested()) throw Interrupted();
    Notes found = notes();
    survey.cost += solve(passage.solved[k], found);
    for (auto& [its_watch, trace] : found.traces_) {
      const auto kept = std::make_shared<const Trace>(std::move(trace));
      if (its_watch == &watch) traces[k] = kept;
      if (watch.machine.conductors == nullptr) its_watch->remember(passage.solved[k], kept);
    }
  }

  const FieldCourse course(watch, passage, std::move(traces));
  if (passage.topic == Passage::Topic::demagnetization) {
    survey.magnets = survey_magnets(watch, course);
  } else if (std::vector<double> densities = survey_iron(watch, course, survey);
             !densities.empty()) {
    survey.density =
        draw_values(watch.machine, {"mean_iron_loss_density", 1, std::move(densities)});
  }
  return survey;
}

}  // namespace fluxlink::fe
