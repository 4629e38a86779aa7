#include "coupling/account/materials.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/dense.hpp"
#include "core/iron_loss.hpp"
#include "core/text.hpp"
#include "coupling/record/doubts.hpp"

namespace fluxlink::coupling {
namespace {

/// Keeps the rows from a time on, the first of them at that very time.
class RowsFrom : public WaveformSink {
 public:
  explicit RowsFrom(double start) : start_(start) {}

  void begin(const std::vector<std::string>& /*columns*/) override {}
  void add(std::span<const double> row) override {
    if (row[0] <= start_) return rows.assign(row.begin(), row.end());
    if (!rows.empty() && rows[0] < start_) {
      const double share = (start_ - rows[0]) / (row[0] - rows[0]);
      for (std::size_t k = 1; k < row.size(); ++k) rows[k] = std::lerp(rows[k], row[k], share);
      rows[0] = start_;
    }
    if (rows.empty() || row[0] > rows[rows.size() - row.size()])
      rows.insert(rows.end(), row.begin(), row.end());
  }

  std::vector<double> rows;

 private:
  double start_;
};

/// Each line is drawn on for as long as it stays near all the rows that it passes over.
std::vector<Eigen::Index> corners_of(const Eigen::Map<const RowMatrix>& table,
                                     const Eigen::ArrayXd& allowed) {
  std::vector<Eigen::Index> corners = {0};
  Eigen::ArrayXd least = Eigen::ArrayXd::Constant(allowed.size(), -INFINITY);
  Eigen::ArrayXd most = -least;
  Eigen::ArrayXd slopes(allowed.size());
  for (Eigen::Index row = 1; row < table.rows();) {
    const double span = table(row, 0) - table(corners.back(), 0);
    slopes = (table.row(row) - table.row(corners.back())).tail(allowed.size()).transpose() / span;
    if ((slopes < least).any() || (slopes > most).any()) {
      corners.push_back(row - 1);
      least.setConstant(-INFINITY);
      most.setConstant(INFINITY);
      continue;
    }
    least = least.max(slopes - allowed / span);
    most = most.min(slopes + allowed / span);
    ++row;
  }
  corners.push_back(table.rows() - 1);
  return corners;
}

/// The solves about a course. Where they do not span it, its own ends are to be solved.
std::vector<OperatingPoint> solves_about(const std::vector<OperatingPoint>& course,
                                         const FinishedRun& run) {
  const std::vector<Knot>& knots = run.trail.knots;
  const double start = course.front().time;
  const double end = course.back().time;
  std::vector<OperatingPoint> solved;
  if (run.machine.linear) return {course.front(), course.back()};
  if (knots.empty()) throw std::runtime_error("the run's steps are no longer known; run it again");
  const double instant = 1e-9 * (end - start);
  for (const Knot& knot : knots) {
    if (knot.pose.time <= start + instant) solved.clear();
    solved.push_back({knot.pose.time, knot.pose.angle, knot.currents});
    if (knot.pose.time >= end - instant) break;
  }
  if (solved.back().time < end - instant) {
    const Pose& last = knots.back().pose;
    solved.push_back({end, last.angle + last.speed * (end - last.time), course.back().currents});
  }
  return solved;
}

Passage passage_from(double start, Passage::Topic topic, const FinishedRun& run,
                     const ReadCurrents& read_currents) {
  RowsFrom sink(start);
  read_currents(sink);
  Passage passage{topic, {}, thinned_course(sink.rows, run.machine.windings.size())};
  passage.solved = solves_about(passage.course, run);
  // The two may differ by their rounding.
  std::vector<OperatingPoint>& course = passage.course;
  while (course.size() > 2 && course[1].time <= passage.solved.front().time)
    course.erase(course.begin());
  while (course.size() > 2 && course.end()[-2].time >= passage.solved.back().time)
    course.pop_back();
  course.front().time = std::max(course.front().time, passage.solved.front().time);
  course.back().time = std::min(course.back().time, passage.solved.back().time);
  return passage;
}

FieldPicture add_iron_loss(RunSummary& summary, const FinishedRun& run, const FieldModel& model,
                           const Passage& passage, const Warn& warn) {
  Survey survey = model.open_session()->survey(passage);
  std::ranges::for_each(survey.warnings, warn);
  IronLosses& iron =
      summary.iron.emplace(IronLosses{survey.iron, survey.iron_step_error, survey.cost.solves});
  for (const IronLoss& loss : survey.iron) {
    if (summary.power) summary.power->add_iron(lower(loss.region), loss.total());
  }
  const double watts = sum_of(survey.iron).total();
  constexpr double notable = 0.05;
  if (survey.iron_step_error > notable * watts && watts > 0) {
    warn(fmt::format(
        "the iron loss may be off by {}, as the field steps are too long for the slot harmonics; "
        "{}",
        percent(survey.iron_step_error / watts),
        run.machine.strip_angle > 0 ? "set machine.rotor.interface = \"free\", or mesh more strips"
                                    : "set coupling.steps_per_period to 120 or more"));
  }
  // A loss needs every step, so its bar costs as much as a whole run on the second model.
  if (run.settings.error_bars == ErrorBars::always && !run.machine.has_history()) {
    if (const MeshCheck check = model.mesh_check(); check.model != nullptr) {
      const double more = sum_of(check.model->open_session()->survey(passage).iron).total() - watts;
      iron.error =
          survey.iron_step_error + std::abs(more) * std::max(check.most_share, -check.least_share);
    }
  }
  return std::move(survey.density);
}

void add_demagnetization(RunSummary& summary, const FieldModel& model, const Passage& passage,
                         const Warn& warn) {
  const Survey survey = model.open_session()->survey(passage);
  std::ranges::for_each(survey.warnings, warn);
  summary.magnets = survey.magnets;
  for (const Demagnetization& magnet : survey.magnets) {
    if (magnet.share_past_knee == 0) continue;
    warn(fmt::format(
        "{} of {} goes past its knee at {:.0f} kA/m, up to {:.0f} kA/m at {:.4g} s. It would stay "
        "weaker, which this run leaves out; lower the current or the temperature, or take a "
        "thicker or "
        "harder magnet",
        percent(magnet.share_past_knee), quote(magnet.region), magnet.knee / 1e3,
        magnet.field / 1e3, magnet.time));
  }
}

}  // namespace

std::vector<OperatingPoint> thinned_course(std::span<const double> rows, std::size_t currents) {
  constexpr double share = 2e-4;
  constexpr std::size_t most_values = 120000;
  const auto width = static_cast<Eigen::Index>(currents + 1);
  const Eigen::Map<const RowMatrix> table(rows.data(), std::ssize(rows) / width, width);
  if (table.rows() < 2) throw std::runtime_error("the run has no two rows");
  Eigen::ArrayXd allowed =
      share * table.rightCols(width - 1).cwiseAbs().colwise().maxCoeff().transpose();
  if (currents > 0) allowed = allowed.max(1e-3 * allowed.maxCoeff() + 1e-12);
  std::vector<Eigen::Index> corners = corners_of(table, allowed);
  while (corners.size() * (currents + 3) > most_values) corners = corners_of(table, allowed *= 2);
  std::vector<OperatingPoint> course;
  course.reserve(corners.size());
  for (const Eigen::Index row : corners)
    course.push_back({table(row, 0), 0, plain_vector(table.row(row).tail(width - 1))});
  return course;
}

FieldPicture survey_materials(RunSummary& summary, const FinishedRun& run, const FieldModel& model,
                              const ReadCurrents& read_currents, const Warn& warn) {
  const auto attempt = [&](const char* what, const std::function<void()>& survey) {
    try {
      survey();
    } catch (const Interrupted&) {
      throw;
    } catch (const std::exception& error) {  // which must not cost the run its results
      warn(fmt::format("the {} is left out: {}", what, error.what()));
    }
  };
  FieldPicture density;
  if (run.machine.has_iron_loss) {
    attempt("iron loss", [&] {
      density = add_iron_loss(
          summary, run, model,
          passage_from(summary.window_start, Passage::Topic::iron_loss, run, read_currents), warn);
    });
  }
  if (run.machine.has_knees) {
    const double start = run.settings.length.steady ? summary.window_start : 0;
    attempt("demagnetization", [&] {
      add_demagnetization(summary, model,
                          passage_from(start, Passage::Topic::demagnetization, run, read_currents),
                          warn);
    });
  }
  return density;
}

}  // namespace fluxlink::coupling
