#pragma once

#include <set>

#include "circuit/netlist/parts.hpp"

namespace fluxlink::ngspice {

/// So much of a winding's resistance is written into the deck, and the host supplies the rest.
/// Without it, ngspice's first matrix could be singular.
inline constexpr double base_resistance = 1e-3;

/// An external source. Its value is for the host to give.
struct Source {
  enum class Kind {
    inductance,  ///< henries from the current of `other` to the winding
    resistance,  ///< ohms in the same way: its own less the base, and the inductance's rate
    emf,         ///< at no current in the connected windings
    offset,      ///< amperes beside the current that ngspice's step control watches
    gate,
    waveform,
    sensor,
    torque_slope,  ///< of a sensor, with the current of the winding `other`
  };
  Kind kind;
  int index = 0;  ///< among the connected windings, the gates, the waveforms or the sensors
  int other = 0;
};

/// A flat netlist as ngspice gets it, with the windings and gates added. All its names and numbers
/// are written by us, so ngspice has nothing to read differently and no command to run.
class Deck {
 public:
  /// Throws an InputError for a part that ngspice cannot have.
  explicit Deck(const circuit::FlatNetlist& netlist);

  struct Winding {
    std::array<std::string, 2> nodes;
    Place place;
  };
  void add_windings(const std::vector<Winding>& windings);
  void add_gate(int index, const std::string& at, const Place& place);
  /// A torque has a slope with each of so many windings.
  void add_sensor(int index, const std::string& at, int windings, const Place& place);
  void add_start(const std::string& at, double voltage);
  /// From a node to ground.
  void add_tie(const std::string& at, double resistance);

  [[nodiscard]] std::vector<std::string> lines(double stop_time, double longest_step,
                                               bool from_initial_values) const;
  /// Where a line, counted from 1, came from.
  [[nodiscard]] Place place_of(int line) const;
  /// Null for a name that is not one of our sources.
  [[nodiscard]] const Source* source(std::string_view name) const;
  [[nodiscard]] const std::vector<circuit::Waveform>& waveforms() const { return waveforms_; }

  /// ngspice's names of what the host reads.
  static std::string current_vector(int winding);
  static std::string voltage_vector(const std::string& at);
  /// That of a part's current, from its first node to its second; empty if there is none.
  [[nodiscard]] std::string current_vector(const std::string& part) const;
  /// Has ngspice tell it, if it would not.
  void ask_for_current(const std::string& part);
  /// Our name for a vector of ngspice's; empty for one that is not shown.
  [[nodiscard]] std::string column_of(const std::string& vector) const;
  /// A message of ngspice's, with the netlist's names in it.
  static std::string in_plain_names(std::string_view message);

 private:
  class PartWriter;

  void add(std::string line, const Place& place);
  void add_options(const circuit::FlatNetlist& netlist);
  /// The name of a model with this type and these settings.
  std::string model_for(const std::string& settings, const Place& place);
  /// At a node of its own. Returns the expression for its value.
  std::string add_coefficient(const Source& source, const Place& place);

  std::string file_;
  std::vector<std::string> lines_;
  std::vector<Place> places_;
  std::map<std::string, std::string> models_;  // their names, by their text
  std::set<std::string> hidden_branches_;
  std::map<std::string, std::string> current_vectors_;  // by part
  std::map<std::string, Source, std::less<>> sources_;
  std::vector<circuit::Waveform> waveforms_;
};

/// The formula for a B source, in those of ngspice's functions that mean what ours do.
std::string formula_text(const circuit::Formula& formula, const circuit::FlatNetlist& netlist);

}  // namespace fluxlink::ngspice
