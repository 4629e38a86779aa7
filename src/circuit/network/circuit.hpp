#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "circuit/network/meter.hpp"
#include "fluxlink/error.hpp"

// A circuit's equations are f(x, t) + dq(x, t)/dt = 0: for a node the currents that leave it, and
// for a branch with a current of its own a balance of voltages. x[0] is ground, and stays 0.

namespace fluxlink::circuit {

/// Two unknowns whose difference is read, or two equations that something is added to and taken
/// from. For a single one, `minus` is 0.
struct Pair {
  int plus = 0;
  int minus = 0;

  [[nodiscard]] double of(std::span<const double> x) const { return x[plus] - x[minus]; }
  void add(std::span<double> rows, double value) const {
    rows[plus] += value;
    rows[minus] -= value;
  }
};

/// A part of the Jacobians df/dx and dq/dx. Working on differences keeps the rounding error of a
/// current in proportion to that current, so parts that float on leakage alone stay solvable.
struct Term {
  Pair rows;
  Pair columns;
  double conductance = 0;
  double capacitance = 0;
};

enum class Phase : unsigned char {
  at_rest,   ///< the operating point is sought: dq/dt = 0
  given,     ///< x holds only the initial values that the netlist gives, and their q is wanted
  starting,  ///< the first instant of a run without an operating point
  running,
};

/// A sine gets at least so many steps.
inline constexpr double steps_a_cycle = 16;

/// What a device adds its share to.
struct Load {
  double time;
  Phase phase;
  std::span<const double> x;
  std::span<const double> decisions;  ///< of all deciders
  std::span<double> f;
  std::span<double> q;
  std::span<Term> terms;  ///< the varying ones
};

/// Whatever is not linear and constant.
class Device {
 public:
  virtual ~Device() = default;

  /// Newton's method starts afresh; `x` is the last solution.
  virtual void begin(std::span<const double> /*x*/) {}
  /// Adds to f and q, and sets its terms.
  virtual void load(const Load& load) = 0;
  /// Whether the last load's linear model still holds at `x`.
  [[nodiscard]] virtual bool settled(std::span<const double> /*x*/) { return true; }
  /// The first time after `time` at which it has a corner.
  [[nodiscard]] virtual double next_breakpoint(double time) const;
  /// A step no longer than this cannot miss what it does.
  [[nodiscard]] virtual double longest_step() const;
  /// The time from which it does the same in every `period`, or infinity.
  [[nodiscard]] virtual double repeats_from(double /*period*/) const { return 0; }

  /// The current that it carries or drives in a solution, if it has one of its own.
  [[nodiscard]] virtual double current(const Meter::Reading& /*at*/) { return 0; }

  std::string name;
};

/// A device with jumps. As with a switch, its decisions change only between steps.
class Decider : public Device {
 public:
  /// For each of its decisions, how far x is past the point at which it should change.
  virtual void excesses(double time, std::span<const double> x, std::span<const double> decisions,
                        std::span<double> past) = 0;
  /// Makes its decisions fit x. Returns whether any has changed.
  virtual bool decide(double time, std::span<const double> x, std::span<double> decisions) = 0;
};

/// A node or an element that stands for a part of another, and is not reported. No name in a
/// netlist can be the same, as it holds a space.
inline std::string inner_name(const std::string& owner, std::string_view role) {
  return owner + " " + std::string(role);
}

inline bool is_inner(std::string_view name) {
  return name.find(' ') != std::string_view::npos;
}

enum class Quantity : unsigned char { voltage, current };

struct Unknown {
  std::string name;  ///< "v(out)" or "i(v1)"
  Quantity quantity;
  bool reported;
};

/// How an element joins two nodes, for the checks before solving.
struct Connection {
  enum class Kind {
    conducts,
    capacitor,
    inductor,
    winding,
    voltage_source,
    current_source,
    senses,  ///< it only reads the voltage
  };
  Kind kind;
  Pair nodes;
  std::string element;
  Place place;
  bool has_resistance = false;  ///< in series
  bool is_meter = false;        ///< a voltage that is computed from others
};

/// A capacitor's voltage or an inductor's current. Step sizes control the error of these.
struct StateVariable {
  Pair pair;
  Quantity quantity;
  bool stores_energy = true;  ///< which a junction with only a transit time does not
  /// The currents of perfectly coupled inductors can jump, so only their sum is a state. These are
  /// the others', with the ratios of their turns.
  std::vector<std::pair<int, double>> partners = {};

  [[nodiscard]] double of(std::span<const double> x) const {
    double value = pair.of(x);
    for (const auto& [current, ratio] : partners) value += ratio * x[current];
    return value;
  }
};

/// A conductance with two values. It changes only between steps, so each step is smooth.
struct Switch {
  std::string name;
  int term;  ///< a varying one
  Pair control;
  double closes_above;
  double opens_below;
  std::array<double, 2> conductances;  ///< open and closed
  std::optional<bool> starts_closed;   ///< if the netlist says
};

struct Circuit {
  std::string file;  ///< for messages
  std::vector<Unknown> unknowns = {{"v(0)", Quantity::voltage, false}};
  std::vector<Term> constant_terms;
  std::vector<Term> varying_terms;
  std::vector<std::unique_ptr<Device>> devices;
  std::vector<Switch> switches;
  std::vector<Decider*> deciders;  ///< among the devices
  int decision_count = 0;
  bool is_active = false;  ///< it has a controlled source
  std::vector<Connection> connections;
  std::vector<Meter> meters;
  bool has_unmetered_parts = false;
  std::vector<StateVariable> states;
  /// Equations whose q is a winding's flux, with their varying terms. Where the iron is not
  /// saturated, a current's error that is small beside its peak can still be much flux.
  std::vector<std::pair<int, std::vector<int>>> fluxes;
  std::unordered_map<std::string, int> nodes = {{"0", 0}, {"gnd", 0}};
  /// Nodes that are held while the operating point is found, or that start a run without one.
  std::vector<std::pair<int, double>> initial_voltages;
  /// Where the search for the operating point begins.
  std::vector<std::pair<int, double>> guessed_voltages;
  /// For a run without an operating point: what is added to the q that those voltages give,
  /// and the capacitors that have a voltage of their own instead.
  std::vector<std::pair<Pair, double>> initial_charges;
  std::vector<Term> charged_capacitors;
  /// The error allowed in one step, as a share of each state variable's peak so far. Straight lines
  /// between the steps stay within 0.7 times its square root of every waveform's peak.
  double tolerance = 2e-6;
  /// The waveforms are no smoother than this share of their peaks, so no lines are drawn closer.
  double roughness = 0;
  /// The shortest step that is taken only to draw a jump more sharply, as a share of the time
  /// scale.
  double sharpest_jump = 1e-5;

  /// The node of this name, in any letter case. It is made if it is new.
  int node(std::string_view name);
  [[nodiscard]] std::string node_name(int node) const;
  int add_unknown(Unknown unknown);
  /// Returns its index in Load::terms.
  int add_varying_term(Pair rows, Pair columns);
  void add_device(std::string name, std::unique_ptr<Device> device);
  /// A new current that flows from `ends.plus` through an element to `ends.minus`. Its equation
  /// starts as v(minus) - v(plus), to which the element adds its own voltage.
  int add_branch(const std::string& element, Pair ends);
  /// For messages: the unknown's name, with the elements at it if it is a node.
  [[nodiscard]] std::string describe(int unknown) const;

  template <class Visit>
  void for_each_term(const Visit& visit) const {
    for (const Term& term : constant_terms) visit(term);
    for (const Term& term : varying_terms) visit(term);
  }
};

}  // namespace fluxlink::circuit
