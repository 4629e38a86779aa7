#include "coupling/dq/envelope.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "coupling/dq/dq_shift.hpp"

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

double pole_pairs_of(const Case& settings) {
  return 2 * pi / settings.dq.value().frame.value().period;
}

/// The table along many rays from no current, on which the best of each kind is then looked for.
class RaySearch {
 public:
  RaySearch(const DqTable& table, const Case& settings, const DriveLimits& limits,
            DqShift shift = {})
      : table_(table),
        shift_(std::move(shift)),
        motion_(settings.motion),
        limits_(limits),
        pole_pairs_(pole_pairs_of(settings)) {
    for (int ray = 0; ray <= rays; ++ray) {
      for (int step = 0; step <= steps_along_a_ray; ++step) {
        const DqValue current =
            std::polar(limits.current * step / steps_along_a_ray,
                       std::lerp(table.first_angle(), table.last_angle(), 1.0 * ray / rays));
        samples_.emplace_back(current, shift_(current, table.at(current)));
      }
    }
  }

  [[nodiscard]] DrivePoint at(DqValue current, double speed) const {
    return drive_point({current, shift_(current, table_.at(current))}, speed);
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
          return at(std::polar(size, std::clamp(std::abs(std::arg(middle)) + k * step,
                                                table_.first_angle(), table_.last_angle())),
                    speed);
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
  DqShift shift_;
  const Motion& motion_;
  DriveLimits limits_;
  double pole_pairs_;
  std::vector<std::pair<DqValue, DqPoint>> samples_;
};

/// A few along the edge and below it, which lie well apart.
std::vector<DqValue> telling_currents(const Envelope& envelope) {
  constexpr double between_sizes = 0.92;  // where the table is weakest
  constexpr double light_load = 0.3;
  constexpr double least_distance = 0.2;
  constexpr std::size_t most = 5;
  const DqValue strongest = std::ranges::max(envelope.edge, {}, &DrivePoint::torque).current;
  std::vector<DqValue> currents = {between_sizes * strongest, light_load * strongest};
  const auto distance = [&](const DrivePoint& point) {
    double least = INFINITY;
    for (const DqValue current : currents)
      least = std::min(least, std::abs(point.current - current));
    return least;
  };
  for (DrivePoint next = envelope.edge.back();
       currents.size() < most && distance(next) > least_distance * std::abs(strongest);
       next = std::ranges::max(envelope.edge, {}, distance))
    currents.push_back(next.current);
  return currents;
}

/// Adds a share of how far each point moves when it is sought again. Near the limit of voltage
/// that is many times the error of the flux.
void widen_errors(Envelope& envelope, const RaySearch& shifted, double share) {
  for (DrivePoint& point : envelope.edge) {
    const std::optional<DrivePoint> other = shifted.most_torque(point.speed);
    point.torque_error += share * std::abs((other ? other->torque : 0) - point.torque);
    point.efficiency_error +=
        share * std::abs((other ? other->efficiency() : 0) - point.efficiency());
  }
  std::vector<DrivePoint> others;
  double speed = 0;
  for (DrivePoint& point : envelope.map) {
    if (std::exchange(speed, point.speed) != point.speed)
      others = shifted.least_losses(speed, envelope.torque_step);
    const auto same = std::ranges::find_if(others, [&](const DrivePoint& other) {
      return std::abs(other.torque - point.torque) < envelope.torque_step / 2;
    });
    const DrivePoint other = same != others.end() ? *same : shifted.at(point.current, speed);
    point.efficiency_error += share * std::abs(other.efficiency() - point.efficiency());
  }
}

void add_errors(Envelope& envelope, const DqTable& table, const Case& settings,
                const FieldModel& model) {
  const std::vector<DqValue> currents = telling_currents(envelope);
  const double pole_pairs = pole_pairs_of(settings);
  const auto widen = [&](const DqShift& shift, double share) {
    widen_errors(envelope, {table, settings, envelope.limits, shift}, share);
  };
  std::vector<DqPoint> tabled(currents.size());
  std::ranges::transform(currents, tabled.begin(), std::bind_front(&DqTable::at, &table));
  const std::vector<DqPoint> solved = table.solved_at(model, currents);
  widen({currents, tabled, solved, pole_pairs}, 1);
  std::vector<DqPoint> with_all_harmonics = solved;
  for (DqPoint& point : with_all_harmonics) point.iron.eddy += point.iron_step_error;
  if (envelope.has_iron_loss) widen({currents, solved, with_all_harmonics, pole_pairs}, 1);
  if (settings.error_bars == ErrorBars::off) return;
  const MeshCheck check = model.mesh_check();
  if (check.model == nullptr) return;
  const DqShift of_mesh(currents, solved, table.solved_at(*check.model, currents), pole_pairs);
  widen(of_mesh, std::abs(check.least_share + check.most_share) / 2);
  // The two axes may cancel in the torque, and what the second model has wrong in each need not.
  for (const DqShift& part : of_mesh.parts())
    widen(part, (check.most_share - check.least_share) / 2);
  envelope.has_mesh_errors = true;
}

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
  add_errors(envelope, table, settings, model);
  return envelope;
}

}  // namespace fluxlink::coupling
