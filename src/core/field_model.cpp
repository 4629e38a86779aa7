#include "fluxlink/field_model.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace fluxlink {

FieldCost& FieldCost::operator+=(const FieldCost& other) {
  solves += other.solves;
  factorizations += other.factorizations;
  newton_iterations += other.newton_iterations;
  return *this;
}

StepOrderError::StepOrderError(std::int64_t given, std::int64_t expected)
    : std::logic_error(
          given == expected
              ? fmt::format("step {} has no result to commit; evaluate it first", given)
              : fmt::format("step {} is not open; the open step is {}", given, expected)),
      expected_(expected) {}

void FieldSession::check(std::int64_t step, const OperatingPoint& point) const {
  if (step != open_step_) throw StepOrderError(step, open_step_);
  if (point.currents.size() != winding_count_) {
    throw std::invalid_argument(fmt::format("{} currents were given for {} windings",
                                            point.currents.size(), winding_count_));
  }
  const auto finite = [](double value) { return std::isfinite(value); };
  if (!finite(point.time) || !finite(point.angle) || !std::ranges::all_of(point.currents, finite)) {
    throw std::invalid_argument("the time, the angle and every current must be finite");
  }
}

FieldPicture FieldSession::picture(std::int64_t step, const OperatingPoint& point) {
  check(step, point);
  return picture_step(step, point);
}

FieldPicture FieldSession::picture_step(std::int64_t /*step*/, const OperatingPoint& /*point*/) {
  throw std::runtime_error("this model has no field to show");
}

Linearization FieldSession::evaluate(std::int64_t step, const OperatingPoint& point) {
  check(step, point);
  const bool was_evaluated = std::exchange(evaluated_, false);
  try {
    Linearization result = evaluate_step(step, point);
    evaluated_ = true;
    return result;
  } catch (const std::invalid_argument&) {  // a call that is refused changes nothing
    evaluated_ = was_evaluated;
    throw;
  }
}

EddyCurrents FieldSession::settle(std::int64_t step, const std::vector<double>& currents) {
  check(step, {.currents = currents});
  if (!evaluated_) throw StepOrderError(step, open_step_);
  return settle_step(step, currents);
}

EddyCurrents FieldSession::settle_step(std::int64_t /*step*/,
                                       const std::vector<double>& /*currents*/) {
  return {};
}

void FieldSession::hasten(double period, const std::vector<int>& held) {
  if (!(period >= 0) || !std::isfinite(period))
    throw std::invalid_argument("the period must be 0 or more seconds");
  for (const int winding : held) {
    if (winding < 0 || std::cmp_greater_equal(winding, winding_count_) ||
        std::ranges::count(held, winding) > 1)
      throw std::invalid_argument(
          fmt::format("each winding that is held is listed once, by its number from 0 to below {}",
                      winding_count_));
  }
  hasten_steps(period, held);
}

Survey FieldSession::survey(const Passage& passage) {
  for (const std::vector<OperatingPoint>* points : {&passage.solved, &passage.course}) {
    for (const OperatingPoint& point : *points) check(open_step_, point);
    if (points->size() < 2 || std::ranges::adjacent_find(*points, std::greater_equal(),
                                                         &OperatingPoint::time) != points->end())
      throw std::invalid_argument(
          "each list of a passage needs two points or more, whose times rise");
  }
  if (passage.solved.front().time > passage.course.front().time ||
      passage.solved.back().time < passage.course.back().time)
    throw std::invalid_argument("the solved points of a passage must span its course");
  return survey_passage(passage);
}

void FieldSession::restore(const std::vector<double>& history) {
  restore_history(history);
  evaluated_ = false;
}

void FieldSession::restore_history(const std::vector<double>& history) {
  if (!history.empty()) throw std::invalid_argument("this model has no history to restore");
}

void FieldSession::commit(std::int64_t step) {
  if (step >= 0 && step == open_step_ - 1) return;
  if (step != open_step_ || !evaluated_) throw StepOrderError(step, open_step_);
  commit_step(step);
  ++open_step_;
  evaluated_ = false;
}

}  // namespace fluxlink
