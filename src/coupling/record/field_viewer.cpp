#include "coupling/record/field_viewer.hpp"

#include <algorithm>
#include <cmath>

#include "core/dense.hpp"

namespace fluxlink::coupling {

FieldViewer::FieldViewer(const Cosimulation& run, const RunOutput& output, double zero,
                         double first_frame, double stop_time)
    : field_(run.field),
      output_(output),
      first_frame_(first_frame),
      stop_time_(stop_time),
      shows_loss_(run.machine.has_history() && output.loss_density),
      can_look_back_(!run.machine.has_history()) {
  // A session forgets its eddy currents' past, and a step may have several commits.
  field_.watch_commits([this](const Knot& before, const Knot& now) {
    show({{{before.pose, {}, before.currents}, {now.pose, {}, now.currents}}});
  });
  const Case& settings = run.settings;
  for (const double time : settings.field_times) picture_times_.push_back(zero + time);
  for (int k = 0; k < settings.frames; ++k)
    frame_times_.push_back(std::lerp(first_frame, stop_time, 1.0 * k / settings.frames));
}

std::optional<OperatingPoint> FieldViewer::point_at(const Step& step, double time) const {
  const std::vector<Sample>& samples = step.samples;
  const bool last = samples.back().time >= stop_time_ * (1 - 1e-12);
  if (time < std::max(samples[0].time, shown_until_) || (time >= samples.back().time && !last))
    return std::nullopt;
  time = std::min(time, samples.back().time);
  const auto after =
      std::ranges::lower_bound(samples.begin() + 1, samples.end() - 1, time, {}, &Sample::time);
  const Sample& before = *std::prev(after);
  const double share = (time - before.time) / (after->time - before.time);
  OperatingPoint point{time, std::lerp(before.angle, after->angle, share), before.currents};
  for (std::size_t k = 0; k < point.currents.size(); ++k)
    point.currents[k] = std::lerp(point.currents[k], after->currents[k], share);
  return point;
}

void FieldViewer::show(const Step& step) {
  for (std::size_t k = 0; k < picture_times_.size() && output_.picture; ++k) {
    if (const auto point = point_at(step, picture_times_[k]))
      output_.picture(k, field_.picture(*point));
  }
  for (std::size_t k = 0; k < frame_times_.size() && output_.frame; ++k) {
    if (const auto point = point_at(step, frame_times_[k]))
      output_.frame(std::span(frame_times_).first(k + 1), field_.picture(*point));
  }
  if (shows_loss_) show_loss_density(step);
  const Sample& end = step.samples.back();
  shown_until_ = end.time >= stop_time_ * (1 - 1e-12) ? INFINITY : std::max(shown_until_, end.time);
  reached_ = {end.time, end.angle, end.currents};
  for (const Sample& sample : step.samples) {
    if (!strongest_ || dense(sample.currents).norm() > dense(strongest_->currents).norm())
      strongest_ = {sample.time, sample.angle, sample.currents};
  }
}

void FieldViewer::show_loss_density(const Step& step) {
  if (const auto point = point_at(step, first_frame_))
    heat_ = field_.picture(*point).cell_array("heat").values;
  const auto point = point_at(step, stop_time_);
  if (!point) return;
  FieldPicture::Array density{"mean_loss_density", 1,
                              field_.picture(*point).cell_array("heat").values};
  for (std::size_t k = 0; k < density.values.size(); ++k)
    density.values[k] = (density.values[k] - heat_.at(k)) / (stop_time_ - first_frame_);
  FieldPicture mesh = field_.picture({field_.committed().pose.time, 0, point->currents});
  mesh.cell_data = {mesh.cell_array("region"), mesh.cell_array("part"), std::move(density)};
  output_.loss_density(mesh);
}

void FieldViewer::keep(const Archive& archive) {
  if (!shows_loss_) return;
  archive.keep("shown_until", shown_until_);
  archive.keep("heat", heat_);
}

// The last solve costs nothing to show. It lies on the waveforms within the tolerance, unless one
// solve has served for all times, or the run has gone on from a checkpoint without any.
void FieldViewer::show_last() {
  std::optional<OperatingPoint> point = reached_;
  if (const std::optional<Knot>& last = field_.last(); last && (!point || field_.cost().solves > 1))
    point = {last->pose.time, last->pose.angle, last->currents};
  if (!point || !output_.last_picture) return;
  // Once the currents have died away, there is little left to see.
  constexpr double died_away = 0.1;
  if (can_look_back_ && strongest_ &&
      dense(point->currents).norm() < died_away * dense(strongest_->currents).norm())
    point = strongest_;
  std::optional<FieldPicture> picture;
  try {
    picture = field_.picture(*point);
  } catch (const std::runtime_error&) {  // the results are whole without it
    return;
  }
  output_.last_picture(*point, *std::move(picture));
}

}  // namespace fluxlink::coupling
