#pragma once

#include "circuit/devices/diode.hpp"
#include "circuit/devices/switch.hpp"
#include "circuit/netlist/card_reader.hpp"

namespace fluxlink::circuit {

// A .model card is read only when an element uses it, so a vendor's library may hold any others.
// `user` is that element's line.

DiodeModel read_diode_model(const Card& card, Instance& scope, const Place& user,
                            double nominal_temperature);
SwitchModel read_switch_model(const Card& card, Instance& scope, const Place& user);

/// In kelvin, from Celsius.
double read_temperature(CardReader& in);

}  // namespace fluxlink::circuit
