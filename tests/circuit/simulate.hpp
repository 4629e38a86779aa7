#pragma once

#include "circuit/transient.hpp"
#include "support/support.hpp"

namespace fluxlink::test {

/// Runs a netlist that is given without its title line.
inline Waveforms simulate(const std::string& cards, const Warn& warn = no_warning) {
  Waveforms waveforms;
  circuit::run_transient(circuit::parse_netlist("title\n" + cards, "n.cir", warn), waveforms, warn);
  return waveforms;
}

inline std::string refused(const std::string& cards) {
  return refusal([&] { simulate(cards, [](const std::string&) {}); });
}

}  // namespace fluxlink::test
