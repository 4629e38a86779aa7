#include "coupling/dq/envelope.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace fluxlink::coupling {
namespace {

constexpr int map_speeds = 40;
constexpr int map_torques = 40;
constexpr int rays = 440;
constexpr int steps_along_a_ray = 100;

DrivePoint between(DrivePoint from, const DrivePoint& to, double share) {
  from.current += share * (to.current - from.current);
  for (const auto value : {&DrivePoint::torque, &DrivePoint::voltage, &DrivePoint::copper,
                           &DrivePoint::iron, &DrivePoint::share_of_knee})
    from.*value = std::lerp(from.*value, to.*value, share);
  return from;
}

/// The table along many rays from no current, on which the best of each kind is then looked for.
class RaySearch {
 public:
  RaySearch(const DqTable& table, const Case& settings, const DriveLimits& limits)
      : table_(table),
        motion_(settings.motion),
        limits_(limits),
        pole_pairs_(2 * pi / settings.dq.value().frame.value().period) {
    for (int ray = 0; ray <= rays; ++ray) {
      for (int step = 0; step <= steps_along_a_ray; ++step) {
        const DqValue current =
            std::polar(limits.current * step / steps_along_a_ray,
                       std::lerp(table.first_angle(), table.last_angle(), 1.0 * ray / rays));
        samples_.emplace_back(current, table.at(current));
      }
    }
  }

  [[nodiscard]] std::optional<DrivePoint> most_torque(double speed) const {
    std::optional<DrivePoint> best;
    const auto keep_best = [&](const DrivePoint& from, const DrivePoint& to) {
      const DrivePoint& more = to.torque > from.torque ? to : from;
      if (more.torque > (best ? best->torque : 0)) best = more;
    };
    for_each_piece(speed, keep_best);
    // At high speed the voltage allows only a spot that is a few steps wide, so finer arcs follow.
    constexpr int reach = 12;
    for (const double step : {4e-3, 4e-4}) {
      if (!best) break;
      const DqValue middle = best->current;
      for (int arc = -reach; arc <= reach; ++arc) {
        const double size =
            std::clamp(std::abs(middle) + arc * step * limits_.current, 0.0, limits_.current);
        const auto point_at = [&](int k) {
          const DqValue current =
              std::polar(size, std::clamp(std::abs(std::arg(middle)) + k * step,
                                          table_.first_angle(), table_.last_angle()));
          return drive_point({current, table_.at(current)}, speed);
        };
        for (int k = -reach; k < reach; ++k) visit_piece(point_at(k), point_at(k + 1), keep_best);
      }
    }
    return best;
  }

  /// For each multiple of the step that can be had.
  [[nodiscard]] std::vector<DrivePoint> least_losses(double speed, double torque_step) const {
    std::vector<DrivePoint> best(map_torques + 1, {.copper = INFINITY});
    for_each_piece(speed, [&](const DrivePoint& from, const DrivePoint& to) {
      const auto [least, most] = std::minmax(from.torque, to.torque);
      for (int k = std::max(1, static_cast<int>(std::ceil(least / torque_step)));
           k <= map_torques && k * torque_step <= most && least < most; ++k) {
        const DrivePoint point =
            between(from, to, (k * torque_step - from.torque) / (to.torque - from.torque));
        if (point.losses() < best[k].losses()) best[k] = point;
      }
    });
    std::erase_if(best, [](const DrivePoint& point) { return std::isinf(point.copper); });
    return best;
  }

 private:
  [[nodiscard]] DrivePoint drive_point(const std::pair<DqValue, DqPoint>& sample,
                                       double speed) const {
    const auto& [current, means] = sample;
    const double ohms = table_.phase_resistance();
    DrivePoint point{
        speed,
        means.torque,
        current,
        std::sqrt(std::norm(ohms * current + DqValue(0, pole_pairs_ * speed) * means.flux)),
        1.5 * ohms * std::norm(current) + table_.excitation_loss(),
        table_.iron_loss(means, speed),
        motion_.drag(speed) * speed,
        means.share_of_knee};
    point.torque -= (point.iron + point.drag) / speed;
    return point;
  }

  /// With its ends, cut to where the voltage suffices.
  template <class Visit>
  void visit_piece(const DrivePoint& from, const DrivePoint& to, const Visit& visit) const {
    if (std::min(from.voltage, to.voltage) > limits_.voltage) return;
    const auto cut = [&](const DrivePoint& end) {
      return end.voltage <= limits_.voltage
                 ? end
                 : between(from, to,
                           (limits_.voltage - from.voltage) / (to.voltage - from.voltage));
    };
    visit(cut(from), cut(to));
  }

  /// Each step along a ray, and along the limit of current from ray to ray.
  template <class Visit>
  void for_each_piece(double speed, const Visit& visit) const {
    DrivePoint last_tip;
    for (std::size_t first = 0; first < samples_.size(); first += steps_along_a_ray + 1) {
      DrivePoint last = drive_point(samples_[first], speed);
      for (std::size_t step = 1; step <= steps_along_a_ray; ++step) {
        const DrivePoint next = drive_point(samples_[first + step], speed);
        visit_piece(last, next, visit);
        last = next;
      }
      if (first > 0) visit_piece(last_tip, last, visit);
      last_tip = last;
    }
  }

  const DqTable& table_;
  const Motion& motion_;
  DriveLimits limits_;
  double pole_pairs_;
  std::vector<std::pair<DqValue, DqPoint>> samples_;
};

void warn_of_the_knee(const Envelope& envelope, const Warn& warn) {
  const DrivePoint worst = std::ranges::max(envelope.edge, {}, &DrivePoint::share_of_knee);
  if (worst.share_of_knee <= 1) return;
  warn(
      fmt::format("the magnets pass their knee, by up to {:.0f} % at {:.0f} rpm, and the map does "
                  "not avoid that; "
                  "keep to the points whose share_of_knee is under 1, or lower --current",
                  100 * (worst.share_of_knee - 1), worst.speed / rpm));
}

}  // namespace

Envelope find_envelope(const Case& settings, const FieldModel& model, const DriveLimits& limits,
                       const Warn& warn, const std::function<void(double)>& progress) {
  const DqTable table(settings, model, {limits.current, limits.speed, warn, progress});
  const RaySearch search(table, settings, limits);
  Envelope envelope{.limits = limits,
                    .speed_step = limits.speed / map_speeds,
                    .has_iron_loss = model.info().has_iron_loss,
                    .solves = table.solves()};
  for (int k = 1; k <= 2 * map_speeds; ++k) {
    if (const auto point = search.most_torque(k * envelope.speed_step / 2))
      envelope.edge.push_back(*point);
  }
  if (envelope.edge.empty()) {
    throw InputError({},
                     "the motor has no torque within these limits, even at an eightieth of that "
                     "speed; raise --voltage or --current, or lower --speed");
  }
  const DrivePoint strongest = std::ranges::max(envelope.edge, {}, &DrivePoint::torque);
  envelope.torque_step = strongest.torque / (map_torques + 0.5);
  for (int k = 1; k <= map_speeds; ++k)
    std::ranges::copy(search.least_losses(k * envelope.speed_step, envelope.torque_step),
                      std::back_inserter(envelope.map));
  warn_of_the_knee(envelope, warn);
  if (settings.error_bars != ErrorBars::off)
    envelope.mesh_error = table.mesh_error(strongest.current);
  // Where the table is weakest: between its sizes, and mostly between its angles too.
  constexpr double between_sizes = 0.92;
  envelope.table_error = table.table_error(between_sizes * strongest.current);
  return envelope;
}

}  // namespace fluxlink::coupling
