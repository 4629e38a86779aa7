#include "coupling/dq/dq_table.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/iron_loss.hpp"
#include "core/parallel.hpp"
#include "coupling/circuit/circuit_side.hpp"
#include "coupling/record/doubts.hpp"

namespace fluxlink::coupling {
namespace {

constexpr int table_sizes = 8;
constexpr int table_angles = 9;
/// A prime, so that no slot harmonic goes into a mean. Fewer do where there is no course of B to
/// draw.
constexpr int angles_for_surveys = 43;
constexpr int angles_for_means = 13;

bool has_surveys(const MachineInfo& machine) {
  return machine.has_iron_loss || machine.has_knees;
}

int angles_for(const MachineInfo& machine) {
  return has_surveys(machine) ? angles_for_surveys : angles_for_means;
}

/// The first of the four nodes about x, and their weights in the cubic through them.
std::pair<std::size_t, std::array<double, 4>> cubic_weights(const std::vector<double>& nodes,
                                                            double x) {
  const auto first = static_cast<std::size_t>(std::clamp<long>(
      std::ranges::upper_bound(nodes, x) - nodes.begin() - 2, 0, std::ssize(nodes) - 4));
  std::array<double, 4> weights = {1, 1, 1, 1};
  for (std::size_t k = 0; k < 4; ++k) {
    for (std::size_t l = 0; l < 4; ++l) {
      if (l != k) weights[k] *= (x - nodes[first + l]) / (nodes[first + k] - nodes[first + l]);
    }
  }
  return {first, weights};
}

std::vector<double> angles_from_d(const DqFrame& frame) {
  // A wound rotor has more inductance along d, and is best a little short of q.
  const double first = (frame.excited ? 70 : 0) * degree;
  const double last = (frame.excited ? 180 : 90) * degree;
  std::vector<double> angles(table_angles);
  for (int k = 0; k < table_angles; ++k)
    angles[k] = std::lerp(first, last, 1.0 * k / (table_angles - 1));
  return angles;
}

std::vector<double> fixed_currents(const Case& settings, const MachineInfo& machine,
                                   const DqFrame& frame) {
  if (machine.has_history()) {
    throw InputError(settings.dq.value().place,
                     "an envelope has no eddy currents, as they change with the speed; set the "
                     "conductivities to 0, or sweep the case itself");
  }
  std::vector<double> currents;
  for (const WindingFeed& feed : match_feeds(settings, machine)) {
    const bool is_phase = std::ranges::count(frame.phases, std::ssize(currents)) > 0;
    if (!is_phase && (feed.nodes || feed.varies()))
      throw InputError(feed.place,
                       "an envelope needs a fixed current here; write { current = AMPERES }");
    currents.push_back(is_phase ? 0 : feed.current.values[0]);
  }
  return currents;
}

}  // namespace

DqTable::DqTable(const Case& settings, const FieldModel& model, Options options)
    : model_(model),
      options_(std::move(options)),
      frame_(settings.dq.value().frame.value()),
      others_(fixed_currents(settings, model.info(), frame_)),
      angles_(angles_from_d(frame_)) {
  // Iron bends most at small currents.
  for (int k = 0; k <= table_sizes; ++k)
    sizes_.push_back(options_.most_current * std::pow(1.0 * k / table_sizes, 1.3));
  points_.resize(sizes_.size() * table_angles);
  const int angles = angles_for(model.info());
  std::vector<std::unique_ptr<FieldSession>> sessions(model.lanes());
  std::ranges::generate(sessions, [&] { return model.open_session(); });
  std::vector<std::vector<std::string>> warnings(points_.size());
  const std::size_t jobs = points_.size() - table_angles + 1;  // no current has no angle
  in_parallel(model.lanes(), jobs, [&](int lane, std::size_t job) {
    const std::size_t index = job + table_angles - 1;
    const double angle = angles_[index % table_angles];
    points_[index] =
        solve(*sessions[lane], std::polar(sizes_[index / table_angles], angle), warnings[index]);
    if (lane == 0 && options_.progress)
      options_.progress(static_cast<double>(job + 1) / static_cast<double>(jobs));
  });
  std::fill_n(points_.begin(), table_angles - 1, points_[table_angles - 1]);
  solves_ = static_cast<int>(jobs) * (angles + (has_surveys(model.info()) ? 1 : 0));
  // Those of one point stand for all, which differ only in their figures.
  const auto told = std::find_if(warnings.rbegin(), warnings.rend(),
                                 [](const auto& list) { return !list.empty(); });
  if (told != warnings.rend()) std::ranges::for_each(*told, options_.warn);
  const auto step_share = [](const DqPoint& point) {
    return point.iron_step_error / (point.iron.total() + 1e-300);
  };
  if (const double share = step_share(std::ranges::max(points_, {}, step_share)); share > 0.1) {
    options_.warn(
        fmt::format("the iron loss may be off by up to {}, as {} steps a period are few for these "
                    "slots; check a point with `fluxlink run`",
                    percent(share), angles));
  }
}

DqPoint DqTable::solve(FieldSession& session, DqValue current,
                       std::vector<std::string>& warnings) const {
  constexpr double allowed_error = 1e-4;
  constexpr int rows_a_period = 240;
  const auto point_at = [&](double share) {
    OperatingPoint point{share * frame_.period / options_.speed, share * frame_.period, others_};
    frame_.spread(current, point.angle, point.currents);
    return point;
  };
  const bool surveyed = has_surveys(model_.info());
  const int angles = angles_for(model_.info());
  session.allow_error(allowed_error);
  DqPoint mean;
  Passage passage;
  for (int k = 0; k < angles + (surveyed ? 1 : 0); ++k) {
    const OperatingPoint& point = passage.solved.emplace_back(point_at(1.0 * k / angles));
    const Linearization field = session.evaluate(0, point);
    std::ranges::copy(field.warnings, std::back_inserter(warnings));
    if (k == angles) break;
    mean.flux += frame_.park(field.flux, point.angle) / (1.0 * angles);
    mean.torque += field.torque / angles;
  }
  if (!surveyed) return mean;
  const int rows = rows_a_period / angles * angles;
  for (int k = 0; k <= rows; ++k) passage.course.push_back(point_at(1.0 * k / rows));
  const Survey survey = session.survey(passage);
  std::ranges::copy(survey.warnings, std::back_inserter(warnings));
  mean.iron_step_error = survey.iron_step_error;
  mean.iron = sum_of(survey.iron);
  passage.topic = Passage::Topic::demagnetization;
  for (const Demagnetization& magnet : session.survey(passage).magnets)
    mean.share_of_knee = std::max(mean.share_of_knee, magnet.field / magnet.knee);
  return mean;
}

DqPoint DqTable::at(DqValue current) const {
  const auto [size, by_size] = cubic_weights(sizes_, std::abs(current));
  const auto [angle, by_angle] =
      cubic_weights(angles_, std::clamp(std::abs(std::arg(current)), first_angle(), last_angle()));
  DqPoint sum;
  for (std::size_t k = 0; k < 16; ++k) {
    const DqPoint& point = points_[(size + k / 4) * table_angles + angle + k % 4];
    const double weight = by_size[k / 4] * by_angle[k % 4];
    sum.flux += weight * point.flux;
    sum.torque += weight * point.torque;
    sum.share_of_knee += weight * point.share_of_knee;
    add_loss(sum.iron, point.iron, weight);
  }
  return sum;
}

double DqTable::iron_loss(const DqPoint& point, double speed) const {
  const double ratio = speed / options_.speed;
  return std::max(0.0, ratio * (point.iron.hysteresis + ratio * point.iron.eddy +
                                std::sqrt(ratio) * point.iron.excess));
}

double DqTable::excitation_loss() const {
  double watts = 0;
  for (std::size_t k = 0; k < others_.size(); ++k)
    watts += model_.info().windings[k].resistance * others_[k] * others_[k];
  return watts;
}

double DqTable::phase_resistance() const {
  double ohms = 0;
  for (const int phase : frame_.phases) ohms += model_.info().windings[phase].resistance / 3;
  return ohms;
}

std::vector<DqPoint> DqTable::solved_at(const FieldModel& model,
                                        std::span<const DqValue> currents) const {
  std::vector<DqPoint> points(currents.size());
  in_parallel(model.lanes(), currents.size(), [&](int /*lane*/, std::size_t k) {
    std::vector<std::string> told_already;
    points[k] = solve(*model.open_session(), currents[k], told_already);
  });
  return points;
}

}  // namespace fluxlink::coupling
