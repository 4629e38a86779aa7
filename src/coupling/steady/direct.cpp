// Newton's method on the whole period. It starts on a coarse grid at no current at all: from the
// unsaturated side it converges, where a start in saturation swings ever wider. Near the solution,
// knots are added where the error estimate asks for them, and only those whose currents have moved
// are solved again.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/any_error.hpp"
#include "core/dense.hpp"
#include "coupling/control/torque_error.hpp"
#include "coupling/steady/knot_solver.hpp"
#include "coupling/steady/shooting.hpp"
#include "coupling/steady/steady.hpp"

namespace fluxlink::coupling {
namespace {

/// Currents this near to the knots, as a share of their peaks, are worth a finer grid.
constexpr double near = 0.05;
constexpr double least_curvature = 3;     ///< about that of iron at its knee, until one is seen
constexpr int most_rounds = 30;           ///< several times what a search that converges takes
constexpr std::size_t most_knots = 4000;  ///< with more, stepping costs no more
constexpr double circuit_share = 0.03;    ///< of the tolerance, so that shooting adds nothing to it
constexpr double noise = 1e-3;  ///< of the peaks; a smaller step of Newton's shows no curvature
constexpr double least_damping =
    0.05;  ///< five halvings that did not help; stepping is then quicker
constexpr double stale =
    0.7;  ///< of the RMS departure that is allowed, so that moving these meets it
constexpr double solver_share = 0.1;  ///< of the tolerance, that the field's own solver may leave

class DirectSearch {
 public:
  DirectSearch(const Cosimulation& run, CoupledCircuit& circuit, Lanes& lanes, KnotGrid grid)
      : run_(run), circuit_(circuit), grid_(std::move(grid)), solver_(run, lanes, grid_) {}

  DirectResult find(const std::function<void(double, SavedState)>& report) {
    double damping = 1;
    double last_distance = std::numeric_limits<double>::infinity();
    for (int round = 0; round < most_rounds && grid_.entries.size() <= most_knots; ++round) {
      solve_knots(round == 0 ? near : fresh(),
                  [&] { report(1 - 1 / (2 + 0.5 * round), grid_.save()); });
      const std::vector<Segment> segments = grid_.segments();
      const Stability of_modes_met = shoot(circuit_, segments, circuit_share * tolerance());
      if (of_modes_met != Stability::settles) return {.unstable = of_modes_met == Stability::grows};
      Orbit orbit(run_, circuit_, grid_, segments);
      const double distance = dense(orbit.departures).norm() / std::sqrt(segments.size());
      // A whole step of Newton's method shows how curved the machine is.
      if (damping == 1 && distance > noise && std::isfinite(last_distance))
        curvature_ = std::max(least_curvature, distance / (last_distance * last_distance));
      const double leverage = leverage_of(orbit);
      const bool sketch = grid_.allowed_error >= any_error;
      grid_.allowed_error = grid_.final_error = solver_share * tolerance() / leverage;
      if (distance > near && !run_.machine.linear) {
        damping = distance > last_distance ? damping / 2 : std::min(1.0, 2 * damping);
        if (damping < least_damping) return {};
        last_distance = distance;
        for (std::size_t k = 0; k < segments.size(); ++k) move_knot(k, orbit, damping);
        grid_.allowed_error =
            sketch && damping == 1
                ? any_error
                : solver_share *
                      std::clamp(std::pow(distance, 2), tolerance(), std::max(near, tolerance())) /
                      leverage;
        continue;
      }
      last_distance = std::numeric_limits<double>::infinity();
      if (!sketch && !solver_.check_early(orbit, torque_tolerance(orbit))) continue;
      const bool moved = move_stale_knots(orbit, distance);
      // The true model may move the orbit, so it has its say before knots are added.
      if (sketch) continue;
      if (refine(orbit, moved) || moved || !solver_.check(orbit, torque_tolerance(orbit))) continue;
      const Stability of_all = stability_of(circuit_, segments, circuit_share * tolerance());
      if (of_all != Stability::settles) return {.unstable = of_all == Stability::grows};
      return {.steps = std::move(orbit.steps),
              .segments = segments,
              .repetition = solver_.repetition()};
    }
    return {};
  }

 private:
  [[nodiscard]] double tolerance() const { return run_.settings.coupling.tolerance; }
  /// An error between the knots shows in the RMS value only as far as it goes with the ripple.
  [[nodiscard]] double torque_tolerance(const Orbit& orbit) const {
    const double asked = run_.settings.coupling.torque_allowance.value_or(INFINITY) / orbit.ripple;
    return std::min(asked, usual_torque_allowance) * tolerance();
  }
  /// What a knot's linear model misses is of second order in the departure. This much is harmless.
  [[nodiscard]] double fresh() const { return std::sqrt(tolerance() / (3 * curvature_)); }

  /// `then` also hears of those that were solved before an interruption.
  void solve_knots(double allowed_departure, const std::function<void()>& then) {
    try {
      solver_.solve(std::midpoint(stale, 1.0) * allowed_departure);
    } catch (const Interrupted&) {
      then();
      throw;
    }
    then();
  }

  /// How many times the error that a session is allowed may come back in a current, a flux or the
  /// torque. It is large for windings that are tightly coupled, or nearly idle.
  [[nodiscard]] double leverage_of(const Orbit& orbit) const {
    double most = 1;
    for (std::size_t place = 0; place < orbit.steps.size(); ++place) {
      const Knot& knot = grid_.entries[place].knot;
      // Those of the orbit, for a knot that is still far from it.
      const double energy = std::max(knot.field.energy, orbit.steps[place].samples[0].energy);
      most = std::max(most, 1e3 * idle_torque(knot, run_.machine) / orbit.torque);
      for (const int k : circuit_.connected()) {
        const double flux = std::sqrt(2 * std::abs(energy * knot.field.tangent_inductance(k, k)));
        most = std::max(
            {most, flux / orbit.peaks.flux[k],
             flux * std::abs(orbit.responses[place].current(k, k)) / orbit.peaks.current[k]});
      }
    }
    return most;
  }

  void move_knot(std::size_t k, const Orbit& orbit, double share) {
    KnotGrid::Entry& entry = grid_.entries[k];
    std::vector<double>& currents = entry.knot.currents;
    for (std::size_t l = 0; l < currents.size(); ++l)
      currents[l] = std::lerp(currents[l], orbit.steps[k].samples[0].currents[l], share);
    entry.solved = false;
  }

  bool move_stale_knots(const Orbit& orbit, double distance) {
    if (run_.machine.linear) return false;
    bool moved = false;
    for (std::size_t k = 0; k < orbit.departures.size(); ++k) {
      if (!grid_.is_rough(grid_.entries[k]) &&
          (distance <= fresh() || orbit.departures[k] <= stale * fresh()))
        continue;
      move_knot(k, orbit, 1);
      moved = true;
    }
    return moved;
  }

  /// No current shows the error of torque. Unless an accuracy is asked for, or the torque is mostly
  /// ripple, that gets no more knots than straight lines would have, as a coarse mesh has ripples
  /// of its own.
  [[nodiscard]] double pieces_for_torque(const Orbit& orbit, std::size_t k,
                                         bool may_judge_mean) const {
    const std::vector<Sample>& samples = orbit.steps[k].samples;
    const double turn = std::abs(samples.back().angle - samples[0].angle);
    if (turn == 0) return 0;
    const double of_lines =
        turn / std::max(run_.machine.strip_angle,
                        run_.machine.period / 60 * std::sqrt(std::max(1.0, tolerance() / 1e-3))) -
        1e-6;
    if (orbit.torque_errors.empty()) return of_lines;
    const double excess = orbit.torque_errors[k] / torque_tolerance(orbit);
    double pieces = of_lines / 2.5;
    // Between equal steps, the errors cancel in the mean. So those that nearly fail are split too.
    if (excess > 0.3 && orbit.rms(orbit.torque_errors) > torque_tolerance(orbit))
      pieces = std::max({pieces, 2.0, 1.1 * std::pow(excess, 0.25)});
    // A ripple with a whole number of cycles from knot to knot shifts the mean.
    if (may_judge_mean && orbit.mean_torque_error_of_knots > tolerance())
      pieces = std::max(pieces, 2.0);
    constexpr double finest = 16;  // times those lines
    if (run_.settings.coupling.torque_allowance) return std::min(pieces, finest * of_lines);
    const bool cogs = orbit.ripple > 0.5;
    return std::min(pieces,
                    cogs ? turn / run_.machine.period * most_steps_for_torque : of_lines / 1.25);
  }

  /// While knots still move, the error is partly theirs, so more of it is allowed.
  bool refine(const Orbit& orbit, bool moved) {
    if (run_.planner.fixed()) return false;
    const std::size_t count = orbit.errors.size();
    const std::optional<Repetition> repetition = solver_.repetition();
    std::vector<double> pieces(count / (repetition ? repetition->parts : 1));
    const bool too_coarse = orbit.rms(orbit.errors) > (moved ? 3 : 1);
    for (std::size_t k = 0; k < count; ++k) {
      double& most = pieces[k % pieces.size()];
      most = std::max(most, pieces_for_torque(orbit, k, !moved));
      if (too_coarse && orbit.errors[k] > 1)
        most = std::max(most, 1.1 * std::pow(orbit.errors[k], 0.25));
    }
    std::vector<std::pair<double, std::vector<double>>> added;
    for (std::size_t k = 0; k < count; ++k) {
      if (pieces[k % pieces.size()] <= 1) continue;
      for (const double place : grid_.splits(k, pieces[k % pieces.size()]))
        added.emplace_back(place, orbit.currents_at(k, grid_.pose_at(place).time));
    }
    for (auto& [place, currents] : added) grid_.insert(place, std::move(currents));
    return !added.empty();
  }

  const Cosimulation& run_;
  CoupledCircuit& circuit_;
  KnotGrid grid_;
  KnotSolver solver_;
  double curvature_ = least_curvature;  // the error of a linear model, over the departure squared
};

}  // namespace

double sources_repeat_from(const circuit::Circuit& circuit, double period, const Place& place) {
  double latest = 0;
  for (const auto& device : circuit.devices) {
    latest = std::max(latest, device->repeats_from(period));
    if (std::isfinite(latest)) continue;
    throw InputError(place, fmt::format("{} in {} does not repeat with the period of {:.9g} s, so "
                                        "there is no steady state; give it a whole number of "
                                        "cycles in that time, or run for a number of periods",
                                        device->name, circuit.file, period));
  }
  return latest;
}

DirectResult find_steady_state(const Cosimulation& run, CoupledCircuit& circuit, Lanes& lanes,
                               const Origin& start,
                               const std::function<void(double, SavedState)>& report) {
  const KnotGrid cold(
      run, sources_repeat_from(circuit.netlist(), run.schedule.period, run.settings.length.place));
  std::vector<KnotGrid> starts = {cold};
  if (KnotGrid warm = cold; start.state != nullptr &&
                            warm.restore(*start.state, start.kind != Origin::Kind::other_machine))
    starts.insert(starts.begin(), std::move(warm));
  const CoupledCircuit::State at_rest = circuit.state();
  DirectResult result;
  for (KnotGrid& grid : starts) {
    try {
      result = DirectSearch(run, circuit, lanes, std::move(grid)).find(report);
      if (result.steps) break;
    } catch (const ConvergenceError&) {  // at trial currents, which stepping may never meet
    }
    circuit.roll_back(at_rest);
  }
  return result;
}

}  // namespace fluxlink::coupling
