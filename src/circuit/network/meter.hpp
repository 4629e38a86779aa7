#pragma once

#include <array>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace fluxlink::circuit {

/// Tells the power that goes into one part.
struct Meter {
  enum class Kind { source, resistor, diode, contact, inductor, capacitor };

  /// A solution of the circuit.
  struct Reading {
    double time;
    std::span<const double> x;
    const std::vector<bool>& closed;  ///< by switch
    std::span<const double> decisions;
  };

  std::string part;
  std::string owner;  ///< the netlist's element, which may be made of several parts
  Kind kind;
  std::array<int, 2> nodes;
  std::function<double(const Reading&)> read;  ///< watts; but for a capacitor the joules in it
};

}  // namespace fluxlink::circuit
