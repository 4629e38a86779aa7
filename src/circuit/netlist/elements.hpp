#pragma once

#include <array>

#include "circuit/devices/coupling.hpp"
#include "circuit/netlist/card_reader.hpp"
#include "circuit/netlist/commands.hpp"

namespace fluxlink::circuit {

/// Adds element cards to a circuit. Those that name other elements wait until finish().
class ElementReader {
 public:
  ElementReader(const Settings& settings, Netlist& netlist)
      : settings_(settings), netlist_(netlist), circuit_(netlist.circuit) {}

  /// Any card but an X. The scope need not outlive the call.
  void read(const Card& card, Instance& scope);
  void finish();

  /// Call this when an instance ends, as the next may take its address.
  void forget_models_of(const Instance& scope);

 private:
  Pair read_nodes(CardReader& in);
  void read_storage(char letter, const Element& element, CardReader& in);
  void read_source(char letter, const Element& element, CardReader& in);
  void read_controlled(char letter, const Element& element, CardReader& in, const Instance& scope);
  void read_diode(const Element& element, CardReader& in, Instance& scope);
  void read_switch(const Element& element, CardReader& in, Instance& scope);
  void read_coupling(const Card& card, CardReader& in, const Instance& scope);

  struct CurrentControl {
    Pair rows;
    std::string source;
    double gain;
    Place place;
  };
  struct NamedCoupling {
    std::array<std::string, 2> inductors;
    double coefficient;
    Place place;
  };

  const Settings& settings_;
  Netlist& netlist_;
  Circuit& circuit_;
  std::map<std::string, int> sources_;  // the voltage sources' branches
  std::map<std::string, Inductor> inductors_;
  std::vector<CurrentControl> current_controls_;
  std::vector<NamedCoupling> couplings_;
  std::map<const Instance*, std::map<const Card*, DiodeModel>> diode_models_;
};

}  // namespace fluxlink::circuit
