#pragma once

#include <cstdint>
#include <functional>
#include <limits>

#include "circuit/solve/events.hpp"
#include "circuit/solve/initial_point.hpp"
#include "circuit/solve/pace.hpp"
#include "circuit/solve/ringing.hpp"
#include "core/archive.hpp"

namespace fluxlink::circuit {

/// Steps a circuit through time with TR-BDF2, which is second order and L-stable and needs no
/// earlier steps. The truncation error chooses each step. Every corner of a source is met, and
/// every instant at which a switch or a comparison turns.
class Simulator {
 public:
  /// `time_scale` is about the longest step that will be wanted; what counts as an instant follows
  /// from it. `stop_time` only tells a run that crawls. Throws an InputError for a circuit that is
  /// not connected as it must be.
  Simulator(Circuit circuit, Start start, double time_scale, double stop_time, const Warn& warn);
  Simulator(const Simulator&) = delete;
  Simulator& operator=(const Simulator&) = delete;
  ~Simulator() = default;

  [[nodiscard]] const Circuit& circuit() const { return equations_.circuit(); }
  [[nodiscard]] double time() const { return state_.point.time; }
  [[nodiscard]] std::span<const double> values() const { return state_.point.x; }

  /// For the meters.
  [[nodiscard]] Meter::Reading reading() const;

  /// Steps to exactly `end`, unless that takes over `most_steps`, and calls `accepted` after each.
  /// Throws a ConvergenceError that names the device and the time.
  void advance_to(double end, double longest_step, const std::function<void()>& accepted,
                  std::size_t most_steps = SIZE_MAX);

  /// In place of the circuit's own.
  void set_accuracy(double tolerance, double roughness) {
    equations_.set_accuracy(tolerance, roughness);
  }

  /// From now on, errors are no longer measured against an inrush that is past.
  void forget_peaks();

  /// Call this after changing a FluxLaw so that flux or its rate jumps. Currents carry over.
  void restart();

  /// Moves every capacitor's charge and every flux by up to this share of its peak, in a way that
  /// is arbitrary but always the same. That sets off every mode that the circuit has.
  void disturb(double share);

  /// For each of these unknowns, how x would answer now if the q of its equation rose by 1 within
  /// about `duration`.
  [[nodiscard]] std::vector<std::vector<double>> responses(std::span<const int> unknowns,
                                                           double duration);

  /// All that a later step depends on.
  struct State {
    Point point;
    Peaks peaks;
    double next_step = 0;
    bool after_corner = true;
    double last_switching = -std::numeric_limits<double>::infinity();
    int hasty_switchings = 0;  ///< in a row, each an instant after the last
    /// By decider, once one has chattered: how much longer it is held, or -1 if it has been.
    std::vector<double> rests;
    RingingWatch watch;
    std::vector<bool> stray;  ///< by state variable, once ringing has been damped
    double last_jump = 0;
    double last_jump_length = 0;  ///< 0 if there was none since the last corner
    /// As the point was solved, before it turned them. A saved state does not have them.
    std::vector<bool> closed_before;
    std::vector<double> decisions_before;
  };
  [[nodiscard]] const State& state() const { return state_; }
  void roll_back(const State& earlier) { state_ = earlier; }
  /// A state that is only tried need not be one that the circuit can have, so it may start with a
  /// spike. That gives no warning.
  void set_trial(bool trial) {
    trial_ = trial;
    spike_ = {};
  }
  void keep(const Archive& archive);

 private:
  /// What kept the last step short.
  struct Limit {
    enum class Kind { corner, event, error, newton } kind = Kind::corner;
    int unknown = 0;
    const std::string* name = nullptr;
  };

  void step_towards(double end, bool at_corner, double longest_step);
  void polish(double gain);
  /// Of about this length, with the switches as they must be at its end.
  [[nodiscard]] bool step_by_euler(double length, double end);
  /// Where no step is short enough, the solution jumps.
  void jump(double end);
  [[nodiscard]] bool try_euler(const Point& start, double time, Point& end);
  [[nodiscard]] bool try_tr_bdf2(double time);
  void accept(bool resolved);
  void accept_one_ahead();
  void turn_corner();
  void watch_for_spike(bool resolved);
  void rest_or_refuse(const Events::Turned& turned);
  [[nodiscard]] std::string describe_limit() const;

  // In damping.cpp:
  /// After a step that is about to be accepted.
  [[nodiscard]] std::optional<Ringing> look_for_ringing(double end, double longest_step);
  /// If that is harmless, puts the steps that do it into ahead_.
  void damp(const Ringing& ringing, double end, double longest_step);
  [[nodiscard]] bool try_damping(const Ringing& ringing, std::span<const double> scales,
                                 double end);
  [[nodiscard]] bool try_long_jump(double end);
  void raise_by_looking_ahead(std::vector<double>& scales, double horizon);

  [[nodiscard]] double time_resolution() const;
  /// A time in which nothing of interest happens.
  [[nodiscard]] double moment() const;

  Equations equations_;
  Events events_;
  Warn warn_;
  Pace pace_;
  Limit limit_;
  std::optional<Ringing> ringing_;  // that the next step may damp
  std::vector<Point> ahead_;        // steps that are yet to be accepted, the last first
  std::pair<int, double> spike_;    // a node and its height, until it is seen to fall back
  bool told_of_chatter_ = false;
  bool told_of_spike_ = false;
  bool trial_ = false;
  double time_scale_;
  double work_scale_;    // a fraction of the shortest cycle that the circuit is known to work at
  double longest_step_;  // that the devices allow
  State state_;
  Point middle_;  // the two stages of the step being tried
  Point end_;
  Point spare_;
  std::vector<double> slopes_;  // of x in the last step, for a first guess; none after a corner
  std::vector<double> work_;
};

}  // namespace fluxlink::circuit
