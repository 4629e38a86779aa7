#pragma once

#include "circuit/devices/sources.hpp"
#include "circuit/netlist/card_reader.hpp"

namespace fluxlink::circuit {

/// Reads the rest of a V or I card. A pulse's edges take `default_edge` seconds if given as 0.
Waveform read_waveform(CardReader& card, double default_edge);

}  // namespace fluxlink::circuit
