#pragma once

#include "core/signals.hpp"
#include "coupling/circuit/circuit_side.hpp"
#include "coupling/record/outputs.hpp"

namespace fluxlink::coupling {

/// What a row must hold for the power account. The arguments must outlive it.
class PowerTerms {
 public:
  PowerTerms(const CircuitSide& circuit, const Case& settings, const MachineInfo& machine)
      : circuit_(circuit), settings_(settings), machine_(machine) {}

  [[nodiscard]] std::size_t size() const;
  /// `last` are those of the sample before, if there is one.
  void fill(const Sample& sample, std::span<const double> last, std::span<double> terms) const;

  /// The terms over a window.
  struct Window {
    std::span<const SignalSummary> terms;
    std::span<const double> first;
    std::span<const double> last;
    double duration;

    /// The mean rate of a term that is an energy.
    [[nodiscard]] double rate(std::size_t term) const {
      return (last[term] - first[term]) / duration;
    }
  };
  /// The mean power into a winding's terminals.
  [[nodiscard]] double into_winding(const Window& window, int winding) const;
  /// The summary has its energy balance and its signals.
  [[nodiscard]] PowerAccount account(const Window& window, const RunSummary& summary) const;

 private:
  void add_rotor(const Window& window, PowerAccount& account) const;
  void add_parts(const Window& window, PowerAccount& account) const;

  const CircuitSide& circuit_;
  const Case& settings_;
  const MachineInfo& machine_;
};

}  // namespace fluxlink::coupling
