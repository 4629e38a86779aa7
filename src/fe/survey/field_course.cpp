#include "fe/survey/field_course.hpp"

#include <algorithm>
#include <cmath>

#include "core/dense.hpp"
#include "core/hermite.hpp"

namespace fluxlink::fe {
namespace {

constexpr double pieces_of_a_leg = 4;
/// Of a leg. In less, the rounding of a current would count as its rate.
constexpr double shortest_piece = 1e-5;

/// The two points about a time, and the share of the way between them.
std::pair<std::vector<OperatingPoint>::const_iterator, double> bracket_of(
    const std::vector<OperatingPoint>& points, double time) {
  const auto after = std::ranges::lower_bound(points.begin() + 1, points.end() - 1, time, {},
                                              &OperatingPoint::time);
  return {after - 1, (time - after[-1].time) / (after->time - after[-1].time)};
}

}  // namespace

FieldCourse::FieldCourse(const Watch& watch, const Passage& passage,
                         std::vector<std::shared_ptr<const Trace>> traces)
    : passage_(passage), has_angle_slopes_(watch.has_angle_slopes()), traces_(std::move(traces)) {
  std::vector<double> times;
  for (std::size_t from = 0; from + 1 < passage.solved.size(); ++from) add_leg(from, times);
  if (times.size() < 2) throw std::invalid_argument("the course of a passage takes no time");
  times_ = dense(times);
}

double FieldCourse::angle_at(double time) const {
  const auto [before, share] = bracket_of(passage_.solved, time);
  return std::lerp(before->angle, before[1].angle, share);
}

Eigen::VectorXd FieldCourse::currents_at(double time) const {
  const auto [before, share] = bracket_of(passage_.course, time);
  return (1 - share) * dense(before->currents) + share * dense(before[1].currents);
}

// After the start: the course's own corners, and as many more as keep the pieces short.
std::vector<double> FieldCourse::times_in(double start, double end, double step) const {
  const std::vector<OperatingPoint>& course = passage_.course;
  std::vector<double> times;
  const double shortest = shortest_piece * step;
  auto row = std::ranges::upper_bound(course, start, {}, &OperatingPoint::time);
  for (double last = start; last < end; ++row) {
    const double next = row->time < end - shortest ? row->time : end;
    if (next < last + shortest && next < end) continue;
    const int pieces = static_cast<int>(pieces_of_a_leg * (next - last) / step + 0.99);
    for (int piece = 1; piece < pieces; ++piece)
      times.push_back(std::lerp(last, next, 1.0 * piece / pieces));
    times.push_back(last = next);
  }
  return times;
}

void FieldCourse::add_leg(std::size_t from, std::vector<double>& times) {
  const OperatingPoint& first = passage_.solved[from];
  const OperatingPoint& second = passage_.solved[from + 1];
  const double step = second.time - first.time;
  const double start = std::max(first.time, passage_.course.front().time);
  const double end = std::min(second.time, passage_.course.back().time);
  if (end - start < shortest_piece * std::min(step, passage_.duration())) return;
  std::vector<double> own = times_in(start, end, step);
  if (times.empty()) own.insert(own.begin(), start);

  const auto n = std::ssize(first.currents);
  const Eigen::VectorXd rise = dense(second.currents) - dense(first.currents);
  const double way = has_angle_slopes_ ? second.angle - first.angle : step;
  Leg leg{from, std::ssize(times), Eigen::MatrixXd(2 * (n + 2), own.size()),
          Eigen::VectorXd(2 * (n + 2)), (end - start) / passage_.duration()};
  leg.cubic_term << 2, rise, way, -2, rise, way;
  for (Eigen::Index k = 0; k < leg.weights.cols(); ++k) {
    const double s = (own[k] - first.time) / step;
    const Eigen::VectorXd departure = currents_at(own[k]) - dense(first.currents) - s * rise;
    const double onward = HermiteCubic(0, 0, 1, 0).value(s);
    const double leaving = HermiteCubic(0, 1, 0, 0).value(s);
    const double arriving = HermiteCubic(0, 0, 0, 1).value(s);
    leg.weights.col(k) << 1 - onward, leaving * rise + (1 - s) * departure, leaving * way, onward,
        arriving * rise + s * departure, arriving * way;
  }
  legs_.push_back(std::move(leg));
  times.insert(times.end(), own.begin(), own.end());
}

// What the currents do not explain of the change to either neighbour gives a rate in time.
void FieldCourse::guess_rates(std::vector<Eigen::MatrixXd>& traces) const {
  const std::vector<OperatingPoint>& solved = passage_.solved;
  const auto n = std::ssize(solved[0].currents);
  Eigen::VectorXd before;
  double step_before = 0;
  for (std::size_t k = 0; k + 1 < solved.size(); ++k) {
    const double step = solved[k + 1].time - solved[k].time;
    const Eigen::VectorXd rise = dense(solved[k + 1].currents) - dense(solved[k].currents);
    const Eigen::VectorXd rate =
        (traces[k + 1].col(0) - traces[k].col(0) -
         (traces[k].middleCols(1, n) + traces[k + 1].middleCols(1, n)) * rise / 2) /
        step;
    traces[k].col(n + 1) = traces[k + 1].col(n + 1) = rate;
    if (k > 0) traces[k].col(n + 1) = (step * before + step_before * rate) / (step + step_before);
    before = rate;
    step_before = step;
  }
}

FieldCourse::Block FieldCourse::block(Eigen::Index first, Eigen::Index points) const {
  // A harmonic's cubic term has the mean square c^2 / 20 in the rate. What H and the straight
  // pieces miss of that harmonic is so many times as much.
  const double missed = (has_angle_slopes_ ? 4.0 : 24.0) / 20;
  std::vector<Eigen::MatrixXd> traces;
  traces.reserve(traces_.size());
  for (const auto& trace : traces_)
    traces.emplace_back(trace->middleRows(3 * first, 3 * points).cast<double>());
  if (!has_angle_slopes_) guess_rates(traces);
  Block block{Eigen::MatrixXd(3 * points, times_.size()), Eigen::VectorXd::Zero(3 * points)};
  Eigen::MatrixXd both(3 * points, 2 * traces[0].cols());
  for (const Leg& leg : legs_) {
    both << traces[leg.from], traces[leg.from + 1];
    block.b.middleCols(leg.first_time, leg.weights.cols()).noalias() = both * leg.weights;
    const double step = passage_.solved[leg.from + 1].time - passage_.solved[leg.from].time;
    block.square_rate_errors +=
        missed * leg.share / (step * step) * (both * leg.cubic_term).cwiseAbs2();
  }
  return block;
}

}  // namespace fluxlink::fe
