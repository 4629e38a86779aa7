#pragma once

#include "circuit/netlist/netlist.hpp"
#include "core/signals.hpp"

namespace fluxlink::circuit {

/// The unknowns that waveforms show: node voltages, then currents.
std::vector<int> reported_unknowns(const Circuit& circuit);

/// Runs a netlist's .tran analysis. Returns the number of steps.
long run_transient(Netlist netlist, WaveformSink& sink, const Warn& warn);

}  // namespace fluxlink::circuit
