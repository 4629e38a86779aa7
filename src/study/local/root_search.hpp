#pragma once

#include <functional>
#include <string>

#include "results/figures.hpp"

namespace fluxlink::study {

/// A sweep's --solve KEY=LOW:HIGH and --for FIGURE=VALUE.
struct Target {
  /// Throws an InputError unless both are well written.
  Target(const std::string& solve, const std::string& figure_and_value);

  std::string key;
  double low = 0;
  double high = 0;
  std::string figure;
  double value = 0;

  [[nodiscard]] std::string setting(double of_key) const;
};

/// The key's value at which the figure is met, with the error that the figure's own bar makes of
/// it. The last call of `run`, which returns a summary.json, is for that value. Throws an
/// InputError if there is no such figure, and a ConvergenceError if it does not pass the value
/// within the range.
io::NamedFigure solve_for(const Target& target, const std::function<std::string(double)>& run);

}  // namespace fluxlink::study
