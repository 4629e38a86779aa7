#include "circuit/simulator.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

#include "circuit/solve/connectivity.hpp"

namespace fluxlink::circuit {
namespace {

constexpr double gamma = middle_share;
constexpr int max_iterations = 25;  ///< after which a shorter step is quicker
/// A share of the time scale in which nothing of interest happens.
constexpr double instant = 1e-7;
constexpr double safety = 0.85;  ///< of the fitting step, since one step's error is a rough guide
constexpr double deepest_cut = 0.1;  ///< past a corner an error says nothing of the step that fits
constexpr double most_growth =
    4;  ///< which regains a million times in the ten steps after a corner

/// A spike is so many times higher than all voltages around it.
constexpr double spike_ratio = 30;
/// So many turns in a row, each an instant after the last, are chatter.
constexpr int chatter = 6;
/// A comparison that chatters is held for this share of the time scale after each turn.
constexpr double dwell = 3e-3;

Circuit connected(Circuit circuit, const Warn& warn) {
  if (circuit.unknowns.size() < 2)
    throw InputError({circuit.file}, "the circuit has no node but ground; add its elements");
  settle_connectivity(circuit, warn);
  return circuit;
}

}  // namespace

Simulator::Simulator(Circuit circuit, Start start, double time_scale, double stop_time,
                     const Warn& warn)
    : equations_(connected(std::move(circuit), warn)),
      events_(equations_.circuit()),
      warn_(warn),
      pace_(stop_time, warn),
      longest_step_(std::numeric_limits<double>::infinity()) {
  for (const auto& device : equations_.circuit().devices)
    longest_step_ = std::min(longest_step_, device->longest_step());
  time_scale_ = std::min(time_scale, longest_step_);
  work_scale_ = std::min({longest_step_, stop_time / 50, 15 * time_scale_});
  state_.point = first_point(equations_, start, instant * time_scale_, warn);
  raise_peaks(equations_.circuit(), state_.point, state_.peaks);
  state_.next_step = 0.01 * time_scale_;
}

void Simulator::keep(const Archive& archive) {
  Point& point = state_.point;
  archive.keep("time", point.time);
  archive.keep_sized("x", point.x);
  archive.keep_sized("q", point.q);
  archive.keep("q_rate", point.q_rate);
  archive.keep_sized("closed", point.closed);
  archive.keep_sized("peaks", state_.peaks);
  archive.keep("next_step", state_.next_step);
  archive.keep("after_corner", state_.after_corner);
  archive.keep("last_switching", state_.last_switching);
  archive.keep("hasty_switchings", state_.hasty_switchings);
  if (archive.restores() && !archive.has("decisions")) return;  // an earlier release had none
  archive.keep_sized("decisions", point.decisions);
  archive.keep("rests", state_.rests);
  archive.keep("stray", state_.stray);
  archive.keep("ringing", state_.watch);
  archive.keep("last_jump", state_.last_jump);
  archive.keep("last_jump_length", state_.last_jump_length);
}

void Simulator::forget_peaks() {
  state_.peaks.clear();
  raise_peaks(circuit(), state_.point, state_.peaks);
}

Meter::Reading Simulator::reading() const {
  const Point& point = state_.point;
  return {point.time, point.x, state_.closed_before.empty() ? point.closed : state_.closed_before,
          state_.decisions_before.empty() ? point.decisions : state_.decisions_before};
}

void Simulator::restart() {
  equations_.update_charges(state_.point);
  state_.after_corner = true;
}

void Simulator::disturb(double share) {
  std::minstd_rand random;  // NOLINT(cert-msc32-c,cert-msc51-cpp): a run must be repeatable
  const auto draw = [&] {
    const double size = std::uniform_real_distribution(share / 2, share)(random);
    return random() % 2 == 0 ? size : -size;
  };
  const std::vector<Unknown>& unknowns = circuit().unknowns;
  const Peaks& peaks = state_.peaks;
  const std::array<double, 2> least = least_scales(equations_, peaks);
  std::vector<double> charges = state_.point.q;
  for (const Term& term : circuit().constant_terms) {
    const auto [plus, minus] = term.columns;
    const double size =
        std::max({peaks[plus], peaks[minus], least[static_cast<int>(unknowns[plus].quantity)]});
    term.rows.add(charges, draw() * term.capacitance * size);
  }
  const double* peak_flux = peaks.data() + unknowns.size() + circuit().states.size();
  for (const auto& [row, terms] : circuit().fluxes) charges[row] += draw() * *peak_flux++;
  state_.point = point_after_jump(equations_, state_.point, charges, instant * time_scale_);
  state_.after_corner = true;
}

std::vector<std::vector<double>> Simulator::responses(std::span<const int> unknowns,
                                                      double duration) {
  std::vector all(unknowns.size(), std::vector<double>(values().size()));
  if (!equations_.linearize(state_.point, 1 / duration)) return all;
  for (std::size_t k = 0; k < unknowns.size(); ++k) {
    all[k][unknowns[k]] = -1 / duration;
    equations_.back_substitute(all[k]);
  }
  return all;
}

double Simulator::time_resolution() const {
  return 1e-14 * std::max(time(), time_scale_);
}

double Simulator::moment() const {
  return std::max(instant * time_scale_, 100 * time_resolution());
}

void Simulator::advance_to(double end, double longest_step, const std::function<void()>& accepted,
                           std::size_t most_steps) {
  equations_.forget();
  slopes_.clear();
  ringing_.reset();
  ahead_.clear();
  longest_step = std::min(longest_step, longest_step_);
  while (end - time() > 10 * time_resolution()) {
    const double same = 100 * time_resolution();
    double corner = std::numeric_limits<double>::infinity();
    const std::string* source = nullptr;
    for (const auto& device : circuit().devices) {
      const double next = device->next_breakpoint(time() + same);
      if (next < corner) source = &device->name;
      corner = std::min(corner, next);
    }
    const double stop = corner < end - same ? corner : end;
    while (time() < stop) {
      const double before = time();
      limit_ = {.name = stop < end ? source : nullptr};
      if (ringing_) damp(*std::exchange(ringing_, std::nullopt), stop, longest_step);
      ahead_.empty() ? step_towards(stop, corner < stop + same, longest_step) : accept_one_ahead();
      if (time() >= corner - same) turn_corner();
      pace_.count(time(), time() - before, [&] { return describe_limit(); });
      accepted();
      if (--most_steps == 0) return;
    }
  }
}

void Simulator::turn_corner() {
  state_.after_corner = true;
  state_.last_jump_length = 0;
}

void Simulator::accept_one_ahead() {
  end_ = std::move(ahead_.back());
  ahead_.pop_back();
  slopes_.clear();
  accept(true);
}

void Simulator::step_towards(double end, bool at_corner, double longest_step) {
  const double left = end - time();
  double wanted = std::min(state_.next_step, longest_step);
  // After a corner dq/dt is not known. A very short step of backward Euler finds it.
  if (state_.after_corner) {
    state_.watch = {};
    const double length = std::min(1e-3 * std::min(wanted, left), moment());
    if (!step_by_euler(std::max(length, 100 * time_resolution()), end)) jump(end);
    return accept(false);
  }
  for (const double rest : state_.rests) {
    if (rest > 0) wanted = std::min(wanted, rest + moment());
  }
  const double shortest = moment();  // what is faster is a jump
  bool aiming = false;               // at the instant when something turns
  for (bool first_try = true; first_try || aiming || wanted >= shortest; first_try = false) {
    const double step = wanted >= (aiming ? 1 : 0.999) * left ? left
                        : aiming                              ? wanted
                                                              : std::min(wanted, left / 2);
    const bool aimed = std::exchange(aiming, false);
    if (!try_tr_bdf2(step == left ? end : time() + step)) {
      limit_ = {Limit::Kind::newton};
      wanted = step / most_growth;
      continue;
    }
    const Attempt attempt{state_.point, middle_, end_};
    const StepFactors factors = judge_step(equations_, attempt, state_.peaks, state_.stray, work_);
    double factor = std::min(factors.truncation, std::max(factors.drawing, circuit().sharpest_jump *
                                                                               time_scale_ / step));
    if (factor < 2 && limit_.kind != Limit::Kind::newton)
      limit_ = {Limit::Kind::error,
                factor == factors.truncation ? factors.worst : factors.most_bent};
    if (state_.watch.stray_left > 0)
      factor =
          std::max(factor, std::min(state_.watch.laxity * factor, state_.watch.stray_step / step));
    if (!(factor >= 1)) {
      wanted = step * (factor > deepest_cut / safety ? safety * factor : deepest_cut);
      continue;
    }
    const std::optional<double> share = events_.first(attempt, state_.rests);
    if (share && (1 - *share) * step > moment()) {
      wanted = *share * step + moment() / 2;
      aiming = true;
      continue;
    }
    const double largest = aimed       ? state_.next_step
                           : first_try ? std::max(most_growth * step, wanted)
                                       : step;
    state_.next_step = std::max(std::min(safety * factor * step, largest), shortest);
    if (!aimed) ringing_ = look_for_ringing(end, longest_step);
    if (share || (step == left && at_corner)) polish(2 / (gamma * step));
    slopes_.resize(end_.x.size());
    const double rate = 1 / ((1 - gamma) * step);
    for (std::size_t k = 0; k < slopes_.size(); ++k) slopes_[k] = rate * (end_.x[k] - middle_.x[k]);
    return accept(factors.drawing >= 1 || step > circuit().sharpest_jump * time_scale_);
  }
  if (!try_long_jump(end)) jump(end);
  state_.last_jump = end_.time;
  state_.last_jump_length = end_.time - time();
  state_.next_step = most_growth * state_.last_jump_length;
  accept(false);
  state_.after_corner = true;
}

// The very short step after a corner would make up at once for what Newton's method has left of a
// charge's error, and that would show as a spike.
void Simulator::polish(double gain) {
  spare_ = end_;
  if (equations_.solve({gain, end_.q, end_.q_rate}, end_.x, spare_, max_iterations))
    std::swap(end_, spare_);
}

// When a switch opens, what takes over its current must turn at the same instant, or the step would
// force that current through an open circuit.
bool Simulator::step_by_euler(double length, double end) {
  const Point& start = state_.point;
  const double left = end - time();
  const double to = length >= 0.999 * left ? end : time() + std::min(length, left / 2);
  slopes_.clear();
  end_.closed = start.closed;
  end_.decisions = start.decisions;
  if (!try_euler(start, to, end_)) return false;
  const std::size_t turning = circuit().switches.size() + circuit().deciders.size();
  if (turning == 0) return true;
  middle_ = end_;
  for (std::size_t round = 0; events_.turn(start, middle_, state_.rests).name != nullptr; ++round) {
    const bool undone = middle_.closed == start.closed && middle_.decisions == start.decisions;
    if (undone || round > std::min<std::size_t>(2 * turning, 50) || !try_euler(start, to, middle_))
      return true;
  }
  std::swap(end_, middle_);
  return true;
}

void Simulator::jump(double end) {
  for (double length = moment(); length < 1e-3 * time_scale_; length *= 30) {
    if (step_by_euler(length, end)) return;
  }
  if (step_by_euler(100 * time_resolution(), end)) return;
  throw ConvergenceError(fmt::format(
      "the circuit cannot step past {:.9g} s: {} does not settle even in {:.1e} s; look there for "
      "a source that drives it with no resistance in series, or a division by 0",
      time(), equations_.culprit(), end_.time - time()));
}

// A spike that is not resolved has a height that depends on the step, and must not set the scales.
void Simulator::watch_for_spike(bool resolved) {
  if (told_of_spike_ || trial_) return;
  if (resolved) {
    const auto [node, height] = std::exchange(spike_, {});
    if (node == 0 || std::abs(end_.x[node]) > height / spike_ratio) return;
    told_of_spike_ = true;
    return warn_(
        fmt::format("{} has a spike at {:.6g} s, where an inductor's current is cut with nothing "
                    "to take it, so its peak and RMS mean nothing; give the diode there a CJO, or "
                    "add a snubber",
                    circuit().describe(node), time()));
  }
  double largest = 1;  // V
  const auto is_voltage = [&](std::size_t k) {
    return equations_.quantities()[k] == Quantity::voltage;
  };
  for (std::size_t k = 0; k < end_.x.size(); ++k) {
    if (is_voltage(k)) largest = std::max(largest, state_.peaks[k]);
  }
  for (std::size_t k = 0; k < end_.x.size(); ++k) {
    const double height = std::abs(end_.x[k]);
    if (is_voltage(k) && height > std::max(spike_ratio * largest, spike_.second) &&
        circuit().unknowns[k].reported)
      spike_ = {k, height};
  }
}

void Simulator::accept(bool resolved) {
  if (resolved) raise_peaks(circuit(), end_, state_.peaks);
  if (!resolved || spike_.first != 0) watch_for_spike(resolved);
  state_.watch.stray_left = std::max(state_.watch.stray_left - (end_.time - time()), 0.0);
  for (double& rest : state_.rests) {
    if (rest > 0 && (rest -= end_.time - time()) <= 0) rest = -1;
  }
  std::swap(state_.point, end_);
  state_.closed_before = state_.point.closed;
  state_.decisions_before = state_.point.decisions;
  const Events::Turned turned = events_.turn(end_, state_.point, state_.rests);
  state_.after_corner = false;
  if (turned.name == nullptr) return;
  turn_corner();
  limit_ = {Limit::Kind::event, 0, turned.name};
  const bool hasty = time() - state_.last_switching < 100 * moment();
  state_.hasty_switchings = hasty ? state_.hasty_switchings + 1 : 0;
  state_.last_switching = time();
  if (hasty) rest_or_refuse(turned);
}

// A comparison that undoes its own cause, as in a regulator without hysteresis, keeps its input at
// the threshold on average. It still does so if it is made to turn only now and then.
void Simulator::rest_or_refuse(const Events::Turned& turned) {
  const int allowed = 2 * static_cast<int>(circuit().switches.size() + circuit().deciders.size());
  for (const std::size_t decider : turned.deciders) {
    const bool known = !state_.rests.empty() && state_.rests[decider] != 0;
    if (!known && state_.hasty_switchings < chatter + allowed) continue;
    state_.rests.resize(circuit().deciders.size());
    state_.rests[decider] = dwell * time_scale_;
    if (std::exchange(told_of_chatter_, true)) continue;
    warn_(
        fmt::format("{} chatters from {:.6g} s on, as each turn undoes its own cause, so it is "
                    "held for {:.1e} s at a time; give it a hysteresis to set that pace yourself",
                    circuit().deciders[decider]->name, time(), dwell * time_scale_));
  }
  if (state_.hasty_switchings <= 100 + allowed) return;
  throw ConvergenceError(
      fmt::format("the circuit cannot step past {:.9g} s: {} chatters, as each turn undoes its "
                  "own cause; give its model a hysteresis VH",
                  time(), *turned.name));
}

std::string Simulator::describe_limit() const {
  switch (limit_.kind) {
    case Limit::Kind::error:
      return fmt::format(
          "{} changes that fast; if that is ringing or a stray time constant that "
          "does not matter, damp it with a resistor or leave the stray part out",
          circuit().describe(limit_.unknown));
    case Limit::Kind::newton:
      return fmt::format("{} does not settle in longer ones; give it a resistor or a softer law",
                         equations_.culprit());
    case Limit::Kind::event:
      return fmt::format("{} turns that often; give it more hysteresis", *limit_.name);
    default:
      return limit_.name != nullptr
                 ? fmt::format("{} has that many corners; shorten the run", *limit_.name)
                 : "a fast source, something that turns often, or the longest step on .tran allows "
                   "no more; shorten the run";
  }
}

bool Simulator::try_euler(const Point& start, double time, Point& end) {
  work_.assign(start.x.size(), 0);
  end.time = time;
  end.x = start.x;
  return equations_.solve({1 / (time - start.time), start.q, work_}, start.x, end,
                          4 * max_iterations);
}

bool Simulator::try_tr_bdf2(double time) {
  const Point& start = state_.point;
  const double gain = 2 / (gamma * (time - start.time));
  work_.resize(start.x.size());
  for (std::size_t k = 0; k < work_.size(); ++k) work_[k] = -start.q_rate[k];
  middle_.time = std::lerp(start.time, time, gamma);
  middle_.x = start.x;
  for (std::size_t k = 0; k < slopes_.size(); ++k)
    middle_.x[k] += slopes_[k] * (middle_.time - start.time);
  middle_.closed = end_.closed = start.closed;
  middle_.decisions = end_.decisions = start.decisions;
  if (!equations_.solve({gain, start.q, work_}, start.x, middle_, max_iterations)) return false;

  constexpr double weight = (1 - gamma) * (1 - gamma) / (gamma * (2 - gamma));
  end_.time = time;
  end_.x.resize(work_.size());
  for (std::size_t k = 0; k < work_.size(); ++k) {
    work_[k] = -gain * weight * (middle_.q[k] - start.q[k]);
    end_.x[k] = start.x[k] + (middle_.x[k] - start.x[k]) / gamma;
  }
  return equations_.solve({gain, middle_.q, work_}, middle_.x, end_, max_iterations);
}

}  // namespace fluxlink::circuit
