#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/constants.hpp"
#include "coupling/schemes/scheme.hpp"
#include "coupling/schemes/step_error.hpp"
#include "coupling/schemes/step_sizer.hpp"

namespace fluxlink::coupling {
namespace {

/// The tolerance is for the RMS over many steps, so a single one may be this much worse.
constexpr double worst_step = 2.5;

class LookAhead : public Stepper {
 public:
  LookAhead(const Cosimulation& run, Knot start)
      : run_(run),
        knot_(std::move(start)),
        longest_(run.planner.fixed() && run.settings.motion.steady()
                     ? run.schedule.stop_time + run.schedule.period
                     : run.schedule.typical_step) {}

  Step step() override {
    const CoupledCircuit::State start = run_.circuit.state();
    while (longest_ >= 1e-8 * run_.schedule.typical_step) {
      if (std::optional<Step> step = attempt(start)) return *std::move(step);
      run_.circuit.roll_back(start);
    }
    throw ConvergenceError(
        fmt::format("field and circuit do not agree at {:.9g} s, even in a step of {:.1e} s; look "
                    "for a winding "
                    "with neither resistance nor leakage, or a sharp kink in a B-H table",
                    knot_.pose.time, longest_));
  }

  [[nodiscard]] long repeated_steps() const override { return repeated_; }

 private:
  /// If it fails, it has chosen a shorter step.
  std::optional<Step> attempt(const CoupledCircuit::State& start) {
    CoupledCircuit& circuit = run_.circuit;
    const double tolerance = run_.settings.coupling.tolerance;
    const bool continues = knot_.pose.time > 0;
    const Path path = run_.planner.plan(longest_, in_one_strip_);
    knot_.pose = path.from();
    std::vector<Sample> samples = circuit.advance(path, held(knot_, path), continues);
    if (const std::optional<double> time = excursion(samples)) {
      longest_ = *time - path.from().time;
      return std::nullopt;
    }
    circuit.roll_back(start);
    const Response at_start = circuit.response(path.duration() / 3);

    std::vector<double> guess = samples.back().currents;
    for (int solves = 1;; ++solves) {
      const Segment segment(knot_, run_.field.solve(path.to(), guess));
      samples = circuit.advance(path, segment, continues);
      const WindingPeaks peaks = peaks_with(samples);
      StepError error = estimate_error({segment,
                                        before_ ? &*before_ : nullptr,
                                        samples,
                                        {at_start, circuit.response(path.duration() / 3)},
                                        run_.planner.within_one_strip(path)},
                                       circuit.connected(), peaks);
      // Between two saturated states whole corrections would swing to and fro.
      const bool far = ends_far_from_knot(segment, samples.back(), peaks);
      for (std::size_t k = 0; k < guess.size(); ++k)
        guess[k] = std::lerp(guess[k], samples.back().currents[k], far && solves > 1 ? 0.5 : 1);
      if (far) {
        error.share = std::max(error.share, 20 * tolerance);
        error.share_at_end = std::max(error.share_at_end, 30 * tolerance);
      }
      const double off_path = run_.rotor.follow(path, samples) / run_.allowed_angle();
      // In so short a step, what is wrong was left by the last one, and solving again is the cure.
      const bool shortest = path.duration() < 1e-6 * run_.schedule.typical_step;
      const int most_solves = shortest ? 20 : 4;
      const double share = run_.planner.fixed() ? 0 : shortest ? error.share_at_end : error.share;
      const double worst = std::max(share / tolerance, off_path);
      const bool end_is_off = error.share_at_end > worst_step * tolerance;
      if (worst <= worst_step && !(end_is_off && solves < most_solves)) {
        choose_next_step(path, error, off_path);
        peaks_.raise(samples);
        // Peaks fade over a period, so that what follows an inrush is judged by its own size.
        if (run_.schedule.period > 0)
          peaks_.scale(std::exp(-path.duration() / run_.schedule.period));
        before_ = std::exchange(knot_, segment.to());
        run_.field.commit();
        return Step{std::move(samples), error.currents};
      }
      ++repeated_;
      // Solving again helps if a poor prediction is most of the error, and it is not hopeless.
      const bool mendable =
          worst <= worst_step || shortest ||
          (error.share_at_end > error.share && worst < 100 && off_path <= worst_step);
      if (!mendable || solves == most_solves) {
        longest_ = path.duration() * std::clamp(0.9 * std::pow(worst, -0.25), 0.2, 0.7);
        return std::nullopt;
      }
      circuit.roll_back(start);
    }
  }

  /// A waveform that starts from zero has no size yet to judge it by, so its flux gives it one.
  [[nodiscard]] WindingPeaks peaks_with(const std::vector<Sample>& samples) const {
    WindingPeaks peaks = peaks_;
    peaks.raise(samples);
    // A winding that is nearly shorted links little flux, however much the rotor sweeps past it.
    double swept = 0;
    for (const int k : run_.circuit.connected())
      swept = std::max(swept,
                       std::abs(knot_.field.flux_per_radian[k]) * run_.machine.period / (2 * pi));
    for (const int k : run_.circuit.connected()) {
      peaks.flux[k] = std::max(peaks.flux[k], swept);
      peaks.voltage[k] = std::max(peaks.voltage[k], peaks.flux[k] / run_.schedule.stop_time);
      peaks.current[k] =
          std::max(peaks.current[k], 1e-3 * peaks.flux[k] / knot_.field.tangent_inductance(k, k));
    }
    return peaks;
  }

  /// If the currents miss the knot by about as much as the whole step moved the flux, nothing is
  /// known of the iron there, however well the two knots agree.
  [[nodiscard]] bool ends_far_from_knot(const Segment& segment, const Sample& end,
                                        const WindingPeaks& peaks) const {
    const Knot& knot = segment.to();
    double missed = 0;
    double travel = 0;
    bool notable = false;
    for (const int k : run_.circuit.connected()) {
      missed += std::pow(end.flux[k] - knot.field.flux[k], 2);
      travel += std::pow(segment.flux_slope(knot, k), 2);
      notable = notable || std::abs(end.currents[k] - knot.currents[k]) >
                               2 * run_.settings.coupling.tolerance * peaks.current[k];
    }
    return !run_.machine.linear && notable && missed > travel / 4;
  }

  /// The estimates know the iron only at the knots. If the flux went far and came back within the
  /// step, it may have saturated unseen; this is when it was furthest.
  [[nodiscard]] std::optional<double> excursion(const std::vector<Sample>& samples) const {
    if (run_.machine.linear || run_.planner.fixed()) return std::nullopt;
    WindingPeaks peaks = peaks_;
    peaks.raise(samples);
    double peak = 0;
    for (const int k : run_.circuit.connected()) peak = std::max(peak, peaks.flux[k]);
    const auto distance = [&](const Sample& sample) {
      double squares = 0;
      for (const int k : run_.circuit.connected()) {
        double linked = 0;
        for (const int l : run_.circuit.connected())
          linked +=
              knot_.field.tangent_inductance(k, l) * (sample.currents[l] - samples[0].currents[l]);
        squares += linked * linked;
      }
      return std::sqrt(squares);
    };
    const auto furthest = std::ranges::max_element(samples, {}, distance);
    const double far = distance(*furthest);

    if (far <= 0.05 * peak || distance(samples.back()) >= 0.7 * far) return std::nullopt;
    return std::min(furthest->time, std::lerp(samples[0].time, samples.back().time, 0.9));
  }

  void choose_next_step(const Path& path, const StepError& error, double off_path) {
    const double step = path.duration();
    const double by_rotor = 0.8 * step / std::cbrt(off_path);
    const double by_progress = std::max(run_.schedule.stop_time / 20, run_.schedule.period / 10);
    if (run_.planner.fixed()) {
      if (!run_.settings.motion.steady())
        longest_ = std::min({4 * longest_, by_rotor, by_progress});
      return;
    }
    // A turning rotor's error comes and goes with the slots, so it is judged over a sixth of a
    // period.
    const double turn = std::abs(path.to().angle - path.from().angle);
    const bool turning = turn > run_.machine.period / 1000;
    const auto memory = static_cast<std::size_t>(
        turning ? std::clamp(run_.machine.period / (6 * turn), 3.0, 20.0) : 1);
    const double tolerance = run_.settings.coupling.tolerance;
    sizer_.record(step, error.share / tolerance, memory);
    across_strips_.record(step, error.share_with_angle / tolerance, memory);
    const double wanted = (turning ? 1 : 0.85) * sizer_.step();
    const bool settled = ++steps_ >= memory;
    longest_ = std::min({std::max(wanted, 0.2 * step), (settled ? 2 : 1) * std::max(step, longest_),
                         by_rotor, by_progress});
    if (!run_.planner.within_one_strip(path)) return;
    in_one_strip_ = across_strips_.step() * turn / step < 2.1 * run_.machine.strip_angle;
    if (!in_one_strip_) longest_ = std::min(longest_, across_strips_.step());
  }

  Cosimulation run_;
  Knot knot_;
  std::optional<Knot> before_;
  WindingPeaks peaks_;
  StepSizer sizer_;
  StepSizer across_strips_;
  double longest_;
  bool in_one_strip_ = false;
  std::size_t steps_ = 0;
  long repeated_ = 0;
};

}  // namespace

std::unique_ptr<Stepper> make_look_ahead(const Cosimulation& run, Knot start) {
  return std::make_unique<LookAhead>(run, std::move(start));
}

}  // namespace fluxlink::coupling
