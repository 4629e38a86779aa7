// Newton's method on the whole period. It starts on a coarse grid at no current at all: from the
// unsaturated side it converges, where a start in saturation swings ever wider. Near the solution,
// knots are added where the error estimate asks for them, and only those whose currents have moved
// are solved again.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/dense.hpp"
#include "core/period_check.hpp"
#include "coupling/control/step_judge.hpp"
#include "coupling/steady/knot_grid.hpp"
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
constexpr double idle_share =
    1e-2;  ///< of the largest winding, for one that carries next to nothing

double rms(const std::vector<double>& values) {
  double squares = 0;
  for (const double value : values) squares += value * value;
  return std::sqrt(squares / static_cast<double>(values.size()));
}

std::vector<double> currents_at(const std::vector<Sample>& samples, double time) {
  const auto after =
      std::ranges::lower_bound(samples.begin() + 1, samples.end() - 1, time, {}, &Sample::time);
  const Sample& before = *std::prev(after);
  std::vector<double> currents = before.currents;
  for (std::size_t k = 0; k < currents.size(); ++k) {
    currents[k] = std::lerp(currents[k], after->currents[k],
                            (time - before.time) / (after->time - before.time));
  }
  return currents;
}

/// The periodic solution on a grid, by its segments.
struct Orbit {
  std::vector<Step> steps;
  std::vector<double> errors;      ///< of interpolation, as shares of the tolerance
  std::vector<double> departures;  ///< from the first knot's currents, as shares of the peaks
  double error = 0;                ///< the RMS of those errors over time
};

class DirectSearch {
 public:
  DirectSearch(const Cosimulation& run, CoupledCircuit& circuit, Lanes& lanes, KnotGrid grid)
      : run_(run), circuit_(circuit), lanes_(lanes), grid_(std::move(grid)) {}

  DirectResult find(const std::function<void(double, SavedState)>& report) {
    double damping = 1;
    double last_distance = std::numeric_limits<double>::infinity();
    for (int round = 0; round < most_rounds && grid_.entries.size() <= most_knots; ++round) {
      solve_knots([&] { report(1 - 1 / (2 + 0.5 * round), grid_.save()); });
      const std::vector<Segment> segments = grid_.segments();
      const Stability of_modes_met = shoot(circuit_, segments, circuit_share * tolerance());
      if (of_modes_met != Stability::settles) return {.unstable = of_modes_met == Stability::grows};
      Orbit orbit = follow(segments);
      const double distance = rms(orbit.departures);
      // A whole step of Newton's method shows how curved the machine is.
      if (damping == 1 && distance > noise && std::isfinite(last_distance))
        curvature_ = std::max(least_curvature, distance / (last_distance * last_distance));
      if (distance > near && !run_.machine.linear) {
        damping = distance > last_distance ? damping / 2 : std::min(1.0, 2 * damping);
        if (damping < least_damping) return {};
        last_distance = distance;
        for (std::size_t k = 0; k < segments.size(); ++k) move_knot(k, orbit, damping);
        continue;
      }
      last_distance = std::numeric_limits<double>::infinity();
      const bool moved = move_stale_knots(orbit);
      if (!refine(orbit, moved ? 3 : 1) && !moved) {
        check_period();
        const Stability of_all = stability_of(circuit_, segments, circuit_share * tolerance());
        if (of_all != Stability::settles) return {.unstable = of_all == Stability::grows};
        return {.steps = std::move(orbit.steps), .segments = segments};
      }
    }
    return {};
  }

 private:
  [[nodiscard]] double tolerance() const { return run_.settings.coupling.tolerance; }

  /// `then` also hears of those that were solved before an interruption.
  void solve_knots(const std::function<void()>& then) {
    std::vector<Lanes::Job> jobs;
    for (KnotGrid::Entry& entry : grid_.entries) {
      if (!entry.solved) jobs.push_back({entry.place, &entry.knot, &entry.solved});
    }
    try {
      lanes_.solve(jobs);
    } catch (const Interrupted&) {
      then();
      throw;
    }
    then();
  }

  /// Two periods, of which the first shows the judge how large the waveforms are.
  Orbit follow(const std::vector<Segment>& segments) {
    StepJudge judge(run_);
    std::vector<Sample> whole;
    for (const Segment& segment : segments) {
      const std::vector<Sample> samples = circuit_.advance(segment);
      whole.insert(whole.end(), samples.begin(), samples.end());
    }
    wind_back(circuit_, segments);
    const WindingPeaks peaks = judge.peaks_with(segments[0].from(), whole);
    Knot before = segments.back().from();
    before.pose = grid_.pose_at(grid_.entries.back().place - 1);

    Orbit orbit;
    for (const Segment& segment : segments) {
      const Path& path = segment.path();
      const Response at_start = circuit_.response(path.duration() / 3);
      std::vector<Sample> samples = circuit_.advance(segment);
      const StepError error = estimate_error({segment,
                                              &before,
                                              samples,
                                              {at_start, circuit_.response(path.duration() / 3)},
                                              run_.planner.within_one_strip(path)},
                                             circuit_.connected(), peaks);
      before = segment.from();
      orbit.errors.push_back(error.share / tolerance());
      orbit.error += std::pow(orbit.errors.back(), 2) * path.duration() / run_.schedule.period;
      orbit.departures.push_back(departure(segment.from(), samples[0].currents, peaks));
      orbit.steps.push_back({std::move(samples), error.currents});
    }
    wind_back(circuit_, segments);
    orbit.error = std::sqrt(orbit.error);
    return orbit;
  }

  /// In current or in flux, whichever is most.
  [[nodiscard]] double departure(const Knot& knot, const std::vector<double>& currents,
                                 const WindingPeaks& peaks) const {
    const double least_current = idle_share * dense(peaks.current).lpNorm<Eigen::Infinity>() + 1e-9;
    const double least_flux = idle_share * dense(peaks.flux).lpNorm<Eigen::Infinity>() + 1e-12;
    double most = 0;
    for (int k = 0; k < std::ssize(currents); ++k) {
      most = std::max(
          {most,
           std::abs(currents[k] - knot.currents[k]) / std::max(peaks.current[k], least_current),
           std::abs(knot.flux_change(k, knot.currents, currents)) /
               std::max(peaks.flux[k], least_flux)});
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

  /// What a knot's linear model misses is of second order in the departure.
  bool move_stale_knots(const Orbit& orbit) {
    const double fresh = std::sqrt(tolerance() / (3 * curvature_));
    if (run_.machine.linear || rms(orbit.departures) <= fresh) return false;
    for (std::size_t k = 0; k < orbit.departures.size(); ++k) {
      if (orbit.departures[k] > stale * fresh) move_knot(k, orbit, 1);
    }
    return true;
  }

  /// While knots still move, the error is partly theirs, so more of it is `allowed`.
  bool refine(const Orbit& orbit, double allowed) {
    if (run_.planner.fixed()) return false;
    // No current shows the error of torque, which is drawn as straight lines between the knots.
    const double widest =
        std::max(run_.machine.strip_angle,
                 run_.machine.period / 60 * std::sqrt(std::max(1.0, tolerance() / 1e-3)));
    std::vector<std::pair<double, std::vector<double>>> added;
    for (std::size_t k = 0; k < orbit.errors.size(); ++k) {
      const std::vector<Sample>& samples = orbit.steps[k].samples;
      const double turn = std::abs(samples.back().angle - samples[0].angle);
      double pieces = turn > 0 ? turn / widest - 1e-6 : 0;
      if (orbit.error > allowed && orbit.errors[k] > 1)
        pieces = std::max(pieces, 1.1 * std::pow(orbit.errors[k], 0.25));
      if (pieces <= 1) continue;
      for (const double place : grid_.splits(k, pieces))
        added.emplace_back(place, currents_at(samples, grid_.pose_at(place).time));
    }
    for (auto& [place, currents] : added) grid_.insert(place, std::move(currents));
    return !added.empty();
  }

  /// All this rests on the machine being the same a period on. Our own machine files have been
  /// checked as they were loaded, but a model may come from anywhere.
  void check_period() {
    if (run_.settings.motion.at_rest()) return;
    std::vector<PeriodApart> pairs;
    for (const std::size_t k : {std::size_t{0}, grid_.entries.size() / 4}) {
      const auto& [place, knot, solved] = grid_.entries[k];
      pairs.push_back(
          {knot.field, run_.field.solve(grid_.pose_at(place + 1), knot.currents).field});
    }
    refuse_wrong_period(period_misfit(pairs, run_.machine), run_.machine,
                        run_.settings.length.place);
  }

  const Cosimulation& run_;
  CoupledCircuit& circuit_;
  Lanes& lanes_;
  KnotGrid grid_;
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
