// A second model is solved at a few points of the run's trail, and its difference is spread over
// the rest. The circuit then runs again on the corrected trail, which costs no solve.

#include "coupling/estimate/error_bars.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/coarser.hpp"
#include "core/constants.hpp"
#include "core/dense.hpp"
#include "core/motion_terms.hpp"
#include "core/text.hpp"
#include "coupling/control/torque_error.hpp"
#include "coupling/estimate/correction.hpp"
#include "coupling/estimate/kriging.hpp"
#include "coupling/record/derived_columns.hpp"
#include "coupling/record/doubts.hpp"

namespace fluxlink::coupling {
namespace {

using Signals = std::vector<SignalSummary>;

constexpr double large_error = 0.03;
constexpr const char* how_to_insist = "; set run.error_bars = true to have them all the same";

struct Bar {
  double mean = 0;
  double rms = 0;
  std::array<double, 2> more{};  ///< that the second model has of each
};

/// Two parts of a difference may cancel in a figure, and what the second model has wrong in each
/// need not. So each part has its own share of the way.
double reach_of(const MeshCheck& check, double whole, double part) {
  return std::abs((check.least_share + check.most_share) / 2 * whole) +
         (check.most_share - check.least_share) / 2 * (std::abs(part) + std::abs(whole - part));
}

std::vector<Bar> bars_of_replays(const RunSummary& summary, const FinishedRun& run,
                                 const MeshCheck& check,
                                 const std::vector<Difference>& differences) {
  const double period = run.machine.has_history() ? 0 : run.machine.period;
  Replay replay(run.settings, run.machine, summary, run.make_circuit);
  const Signals plain = replay(run.trail);
  const Signals whole = replay(corrected(run.trail, differences, period));
  const Signals part =
      run.connected().empty()
          ? plain
          : replay(corrected(run.trail, own_parts(differences, run.trail), period));
  std::vector<Bar> bars;
  for (std::size_t k = 0; k < plain.size(); ++k) {
    const std::array more = {whole[k].mean - plain[k].mean, whole[k].rms - plain[k].rms};
    bars.push_back({reach_of(check, more[0], part[k].mean - plain[k].mean),
                    reach_of(check, more[1], part[k].rms - plain[k].rms), more});
  }
  return bars;
}

std::size_t column_of(const Signals& signals, std::string_view name) {
  return std::ranges::find(signals, name, &SignalSummary::name) - signals.begin();
}

/// In radians, over the window.
double turn_of(const RunSummary& summary) {
  const MotionTerms& terms = motion_terms(summary.of_mover);
  const SignalSummary& angle = summary.signal(terms.position);
  return (angle.max - angle.min) * terms.position_unit;
}

/// Its mean over its RMS value.
double direct_share(const SignalSummary& signal) {
  return signal.rms > 0 ? std::min(std::abs(signal.mean) / signal.rms, 1.0) : 1;
}

/// What a few points cannot show of a turning rotor's torque: the mesh's own ripple, and the work
/// by which torque does not fit flux.
Bar unseen_torque(const RunSummary& summary, const FinishedRun& run, const MeshCheck& check,
                  std::span<const Comparison> comparisons) {
  const SignalSummary& torque = summary.signal(terms_of(run.machine).force);
  const double turn = turn_of(summary);
  if (turn == 0 || turn < run.machine.period / 2 || torque.rms == 0 || comparisons.empty())
    return {};
  Eigen::ArrayXd values(comparisons.size());
  for (Eigen::Index k = 0; k < values.size(); ++k) values[k] = comparisons[k].difference.torque;
  const double direct = direct_share(torque);
  // A cogging has no mean in any model, and all of its error may go with it.
  const double scatter =
      std::sqrt((values - direct * direct * values.mean()).square().mean()) * (2 - direct * direct);
  const double mean =
      has_ends(run.machine) ? 0 : std::min(std::abs(summary.energy.left_over()) / turn, torque.rms);
  const double share = std::max(check.most_share, -check.least_share);
  return {mean, direct * mean + std::sqrt(1 - direct * direct) * scatter * share / 2};
}

/// What a signal's error is held against: its RMS, unless it is next to nothing beside its kind.
double size_of(const SignalSummary& signal, const Signals& all, const FinishedRun& run) {
  constexpr double idle = 0.05;
  double least = 1e-12;
  const std::string kind = signal.name.substr(0, signal.name.find('(') + 1);
  for (const SignalSummary& other : all) {
    if (!kind.empty() && other.name.starts_with(kind)) least = std::max(least, idle * other.rms);
  }
  // A position counts from wherever the mover was drawn, and one that hardly moves has no speed.
  if (signal.name == "position") least = cycle_of(run.machine) / 4;
  if (signal.name == "speed")
    least = idle * cycle_of(run.machine) / run.trail.knots.back().pose.time;
  if (signal.name == terms_of(run.machine).force) {
    for (const Knot& knot : run.trail.knots)
      least = std::max(least, idle_torque(knot, run.machine));
  }
  return std::max(signal.rms, least);
}

/// What the torque's RMS value loses between the solves. A straight line has a mean square that is
/// too low by a sixth of its rise squared; the currents' part of the rise is drawn as a curve. The
/// error of a cubic counts as far as it may go with the ripple.
double lost_between_solves(const RunSummary& summary, const FinishedRun& run,
                           const SignalSummary& torque) {
  constexpr double margin = 1.5;  // for a ripple that has only a few solves in its cycle
  const std::vector<Knot>& knots = run.trail.knots;
  double lost = 0;
  double of_cubics = 0;
  double seconds = 1e-300;
  for (std::size_t k = 1; k < knots.size(); ++k) {
    const Knot& from = knots[k - 1];
    const Knot& to = knots[k];
    if (to.pose.time <= summary.window_start || to.pose.angle == from.pose.angle) continue;
    const double duration = to.pose.time - from.pose.time;
    seconds += duration;
    if (const auto error = torque_error({from, to}, k > 1 ? &knots[k - 2] : nullptr)) {
      of_cubics += *error * *error * duration;
      continue;
    }
    const double rise = to.field.torque - from.field.torque;
    const double by_currents = (dense(from.field.flux_per_radian) + dense(to.field.flux_per_radian))
                                   .dot(dense(to.currents) - dense(from.currents)) /
                               2;
    lost += rise * (rise - by_currents) / 6 * duration;
  }
  const double square = torque.rms * torque.rms;
  const double ripple = std::max(square - torque.mean * torque.mean, 0.0);
  return margin * (std::sqrt(square + std::abs(lost) / seconds) - torque.rms) +
         std::sqrt(of_cubics / seconds * ripple / (square + 1e-300));
}

/// What the steps leave in the mean and the RMS value of a loss, and of the torque that pays for
/// it.
std::array<double, 2> error_of_eddy_steps(const SignalSummary& signal, const RunSummary& summary) {
  const double share = summary.loss_error_estimate.value_or(0);
  if (signal.name.starts_with("loss(")) return {share * std::abs(signal.mean), share * signal.rms};
  const double turn = turn_of(summary);
  if (signal.name != motion_terms(summary.of_mover).force) return {};
  // With little motion, all of it may be the push of currents that the windings induce.
  const double drag =
      share * std::min(std::abs(summary.energy.eddy_losses) / (turn + 1e-300), signal.rms);
  return {drag, drag};
}

/// The column that a sensor's node repeats in the same unit, or nothing.
std::string column_behind(const SignalSummary& signal, const FinishedRun& run) {
  for (const Sensor& sensor : run.settings.sensors) {
    if (signal.name != "v(" + lower(sensor.node) + ")") continue;
    if (sensor.reads_force()) return terms_of(run.machine).force;
    if (sensor.kind == Sensor::Kind::position) return "position";
    if (sensor.kind == Sensor::Kind::speed && run.machine.has_mover()) return "speed";
  }
  return "";
}

void join_with_the_coupling(RunSummary& summary, const FinishedRun& run,
                            const std::vector<Bar>& of_mesh) {
  // The circuit's own steps leave about a third of the tolerance.
  const double tolerance = run.settings.coupling.tolerance;
  const double share = run.connected().empty()
                           ? tolerance
                           : summary.error_estimate.value_or(tolerance) + tolerance / 2;
  const MotionTerms& terms = terms_of(run.machine);
  ErrorEstimate& estimate = summary.errors.emplace();
  for (std::size_t k = 0; k < of_mesh.size(); ++k) {
    SignalSummary& signal = summary.signals[k];
    estimate.second_model.push_back(
        {signal.mean + of_mesh[k].more[0], signal.rms + of_mesh[k].more[1]});
    const double mesh = std::max(of_mesh[k].mean, of_mesh[k].rms);
    const bool given = mesh <= 1e-9 * signal.rms ||
                       (!run.settings.motion.free() &&
                        (signal.name == terms.position || signal.name == terms.speed));
    const auto [mean_in_time, rms_in_time] = error_of_eddy_steps(signal, summary);
    const double size = size_of(signal, summary.signals, run);
    signal.mean_error = given ? 0 : of_mesh[k].mean + share * size + mean_in_time;
    const double of_lines =
        signal.name == terms.force ? lost_between_solves(summary, run, signal) : 0;
    signal.rms_error = given ? 0 : of_mesh[k].rms + share * size + rms_in_time + of_lines;
    if (given || is_derived_column(signal.name) || !column_behind(signal, run).empty()) continue;
    estimate.of_mesh = std::max(estimate.of_mesh, mesh / size);
    const double widest = std::max(*signal.mean_error, *signal.rms_error);
    if (widest <= estimate.worst * size) continue;
    estimate.worst = widest / size;
    estimate.signal = signal.name;
  }
  for (SignalSummary& signal : summary.signals) {
    const std::size_t k = column_of(summary.signals, column_behind(signal, run));
    if (k == summary.signals.size()) continue;
    signal.mean_error = summary.signals[k].mean_error;
    signal.rms_error = summary.signals[k].rms_error;
  }
}

std::vector<Bar> bars_of_the_mesh(const RunSummary& summary, const FinishedRun& run,
                                  const MeshCheck& check, std::span<const Comparison> comparisons) {
  const Kriging kriging(run.trail, run.machine, summary.window_start);
  std::vector<Bar> bars = bars_of_replays(summary, run, check, kriging.spread(comparisons));
  Bar& torque = bars[column_of(summary.signals, terms_of(run.machine).force)];
  const Bar unseen = unseen_torque(summary, run, check, comparisons);
  torque.mean += unseen.mean;
  torque.rms += unseen.rms;
  return bars;
}

int fewest_points(const FinishedRun& run) {
  if (run.machine.linear) return static_cast<int>(run.machine.windings.size()) + 1;
  return run.settings.motion.at_rest() ? 4 : 6;
}

/// So many, of a trail that repeats. They are spread evenly, but may then all meet a cogging at one
/// point of its cycle; so for that they are scattered by the golden ratio.
std::vector<Knot> knots_of_first_part(const Trail& trail, std::size_t most, bool cogs) {
  const std::size_t all = (trail.knots.size() - 1) / trail.repetition.value().parts;
  const std::size_t count = std::min(all, most);
  std::vector<Knot> knots;
  knots.reserve(count);
  for (std::size_t k = 0; k < count; ++k) {
    const double within =
        cogs ? std::fmod(0.5 + std::numbers::phi * static_cast<double>(k), 1) : 0.5;
    const double place = (static_cast<double>(k) + within) * static_cast<double>(all);
    knots.push_back(trail.knots[static_cast<std::size_t>(place) / count]);
  }
  return knots;
}

/// Returns the number of solves.
int estimate_without_history(RunSummary& summary, const FinishedRun& run, const MeshCheck& check,
                             std::vector<Comparison>& known) {
  constexpr int most_known = 60;
  const int least = known.empty() ? fewest_points(run) : 2;
  // The run's solves follow one another closely and share their factors, as scattered ones cannot.
  constexpr double scattered = 3;
  const int affordable =
      static_cast<int>(std::min(summary.cost.solves / (3 * scattered * check.cost), 30.0));
  const Repetition repetition = run.trail.repetition.value_or(Repetition{});
  const bool cogs = !run.settings.motion.at_rest() &&
                    direct_share(summary.signal(terms_of(run.machine).force)) < 0.7;
  const int in_a_part = cogs ? fewest_points(run) : known.empty() ? 2 : 1;
  const std::vector<Knot> knots =
      repetition.parts > 1
          ? knots_of_first_part(run.trail,
                                std::max({least / repetition.parts, in_a_part, affordable}), cogs)
          : Kriging(run.trail, run.machine, summary.window_start)
                .choose(known, std::max(least, affordable));
  const std::vector<Linearization> fields = solve_each(*check.model, knots);
  const Pose& start = run.trail.knots.front().pose;
  const Pose& end = run.trail.knots.back().pose;
  for (std::size_t k = 0; k < knots.size(); ++k) {
    for (int times = 0; times < repetition.parts; ++times) {
      Pose pose = knots[k].pose;
      pose.time += (end.time - start.time) * times / repetition.parts;
      pose.angle += (end.angle - start.angle) * times / repetition.parts;
      const Knot first = repetition.image(knots[k], times, pose);
      const Knot second = repetition.image({pose, knots[k].currents, fields[k]}, times, pose);
      known.push_back(compare(first, first.field, second.field, run.connected()));
    }
  }
  if (std::ssize(known) > most_known) known.erase(known.begin(), known.end() - most_known);
  join_with_the_coupling(summary, run, bars_of_the_mesh(summary, run, check, known));
  return static_cast<int>(knots.size());
}

// A loss goes with the square of the currents that cause it.
std::vector<Bar> bars_with_history(const RunSummary& summary, const FinishedRun& run,
                                   MeshCheck check, const EddyPass& pass,
                                   const EddyPass::Result& found) {
  // Where the skin is barely resolved, a coarser model is hardly worse, whatever it is elsewhere.
  constexpr double resolved = 0.3;
  if (check.least_share < 0 && check.most_share <= 0 && found.skin_ratio > resolved)
    check.least_share = std::min(check.least_share, least_share_by_coarser(least_times_coarser));
  const FinishedRun slowed{run.settings, run.machine, pass.trail(), run.make_circuit};
  std::vector<Bar> bars = bars_of_the_mesh(summary, slowed, check, found.comparisons);
  double of_currents = 0;
  for (const int winding : run.connected()) {
    const std::size_t k =
        column_of(summary.signals, "i(" + lower(run.machine.windings[winding].name) + ")");
    of_currents =
        std::max(of_currents, bars[k].rms / size_of(summary.signals[k], summary.signals, run));
  }
  for (std::size_t k = column_of(summary.signals, "loss(" + lower(run.machine.conductors[0]) + ")");
       const double more : found.loss_shares) {
    const double share = reach_of(check, more, 0) + 2 * of_currents;
    const SignalSummary& loss = summary.signals[k];
    bars[k++] = {
        share * std::abs(loss.mean), share * loss.rms, {more * loss.mean, more * loss.rms}};
  }
  return bars;
}

void estimate_with_history(RunSummary& summary, const FinishedRun& run, const FieldModel& model,
                           const MeshCheck& check) {
  const EddyPass pass(run.trail, summary);
  if (run.settings.error_bars != ErrorBars::always &&
      pass.steps() * (1 + check.cost) > summary.cost.solves / 3.0) {
    summary.why_no_errors =
        std::string("with eddy currents they would add over a third to this run") + how_to_insist;
    return;
  }
  const EddyPass::Result found =
      pass.compare(pass.step_through(model), pass.step_through(*check.model), run.connected());
  if (found.too_coarse_in) {
    summary.why_no_errors = fmt::format(
        "even order 2 is too coarse for the skin depth in {}; give --accuracy, or set or raise the "
        "machine's mesh.skin_frequency",
        quote(run.machine.conductors[*found.too_coarse_in]));
    return;
  }
  join_with_the_coupling(summary, run, bars_with_history(summary, run, check, pass, found));
  summary.errors.value().solves = 2 * pass.steps();
}

// On another mesh a free mover meets its stops at other times, and no correction of the trail could
// follow that. So the whole case is run on the second model.
void estimate_by_second_run(RunSummary& summary, const FinishedRun& run, const MeshCheck& check) {
  if (run.machine.has_history() && run.settings.error_bars != ErrorBars::always) {
    summary.why_no_errors =
        std::string("a free mover with eddy currents needs a second run for them") + how_to_insist;
    return;
  }
  const RunSummary second = run.run_on(*check.model);
  const auto bar_of = [&](double more) { return reach_of(check, more, 0); };
  std::vector<Bar> bars;
  for (const SignalSummary& own : summary.signals) {
    const std::array more = {second.signal(own.name).mean - own.mean,
                             second.signal(own.name).rms - own.rms};
    bars.push_back({bar_of(more[0]), bar_of(more[1]), more});
  }
  join_with_the_coupling(summary, run, bars);
  ErrorEstimate& estimate = summary.errors.value();
  estimate.solves = second.cost.solves;
  std::vector<Impact>& impacts = summary.impacts.value().first;
  const std::vector<Impact>& others = second.impacts.value().first;
  for (std::size_t k = 0;
       k < std::min(impacts.size(), others.size()) && impacts[k].position == others[k].position;
       ++k) {
    // A steady state's period may begin at another time.
    const double since = run.settings.length.steady ? summary.window_start : 0;
    const double later = others[k].time - (run.settings.length.steady ? second.window_start : 0) -
                         (impacts[k].time - since);
    // What the coupling leaves adds up from one impact to the next.
    const double share = run.settings.coupling.tolerance +
                         static_cast<double>(k + 1) * summary.error_estimate.value_or(0);
    impacts[k].time_error = bar_of(later) + share * (impacts[k].time - since);
    impacts[k].speed_error =
        bar_of(others[k].speed - impacts[k].speed) + 2 * share * std::abs(impacts[0].speed);
  }
}

std::string what_forbids(const RunSummary& summary, const FinishedRun& run) {
  // The circuit runs three times more, and a solve takes as long as some thousands of its steps.
  const long most_circuit_steps = 100000 + 1000L * summary.cost.solves;
  if (run.trail.kind == Trail::Kind::not_saved)
    return "the checkpoint is of an earlier release; run again without --resume";
  if (run.trail.kind == Trail::Kind::too_long)
    return "the run has too many steps to go through again; take them from a shorter one";
  if (run.settings.error_bars != ErrorBars::always && summary.circuit_steps > most_circuit_steps)
    return std::string("the circuit is most of this run, and would have to be repeated") +
           how_to_insist;
  return "";
}

void estimate(RunSummary& summary, const FinishedRun& run, const FieldModel& model,
              std::vector<Comparison>& known) {
  // A model that solves nothing has no mesh, however long its run.
  if (summary.cost.solves > 0) summary.why_no_errors = what_forbids(summary, run);
  if (!summary.why_no_errors.empty()) return;
  const MeshCheck check = model.mesh_check();
  if (check.model == nullptr) {
    summary.why_no_errors = check.why_none;
  } else if (summary.impacts) {
    estimate_by_second_run(summary, run, check);
  } else if (run.machine.has_history()) {
    estimate_with_history(summary, run, model, check);
  } else {
    const int solves = estimate_without_history(summary, run, check, known);
    summary.errors.value().solves = solves;
  }
}

}  // namespace

std::vector<int> FinishedRun::connected() const {
  std::vector<int> windings;
  for (int k = 0; k < std::ssize(machine.windings); ++k) {
    const auto feeds_it = [&](const WindingFeed& feed) {
      return feed.nodes && lower(feed.name) == lower(machine.windings[k].name);
    };
    if (std::ranges::any_of(settings.windings, feeds_it)) windings.push_back(k);
  }
  return windings;
}

std::vector<Knot> telling_knots(const RunSummary& summary, const FinishedRun& run,
                                std::span<const Comparison> earlier) {
  const Kriging kriging(run.trail, run.machine, summary.window_start);
  std::vector<Knot> knots = kriging.choose({}, fewest_points(run));
  if (run.settings.motion.at_rest()) return knots;
  std::vector<Knot> between = kriging.choose(earlier, fewest_points(run));
  return between.size() == knots.size() ? between : knots;
}

ErrorEstimate foresee_errors(RunSummary summary, const FinishedRun& run, const MeshCheck& check,
                             std::span<const Comparison> comparisons) {
  summary.energy = {};  // whose balance is of the old mesh
  join_with_the_coupling(summary, run, bars_of_the_mesh(summary, run, check, comparisons));
  return summary.errors.value();
}

ErrorEstimate foresee_errors(RunSummary summary, const FinishedRun& run, const MeshCheck& check,
                             const EddyPass& pass, const EddyPass::Result& found) {
  summary.energy = {};
  summary.loss_error_estimate.reset();
  join_with_the_coupling(summary, run, bars_with_history(summary, run, check, pass, found));
  return summary.errors.value();
}

void add_error_bars(RunSummary& summary, const FinishedRun& run, const FieldModel& model,
                    std::vector<Comparison>& known, const Warn& warn) {
  if (run.settings.error_bars == ErrorBars::off) return;
  try {
    estimate(summary, run, model, known);
  } catch (const Interrupted&) {
    throw;
  } catch (const std::exception& error) {  // which must not cost the run its results
    summary.why_no_errors = fmt::format("their own computation has failed: {}", error.what());
  }
  if (!summary.errors || summary.errors->of_mesh < large_error) return;
  warn(
      fmt::format("the mesh may leave {} off by {}; ask for what you need, as with --accuracy {}, "
                  "or mesh more finely",
                  summary.errors->signal, percent(summary.errors->worst),
                  run.machine.has_history() ? 0.03 : 0.01));
}

}  // namespace fluxlink::coupling
