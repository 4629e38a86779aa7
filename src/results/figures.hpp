#pragma once

#include <nlohmann/json_fwd.hpp>

#include <optional>
#include <string>
#include <vector>

namespace fluxlink::io {

/// One number of a summary, by the name that a sweep's table gives it.
struct NamedFigure {
  std::string name;
  double value = 0;
  std::optional<double> error;
  std::string unit;
};

/// Those of a summary.json that are no signal's: efficiency, losses, Ld and Lq, demagnetization.
std::vector<NamedFigure> figures_beside_signals(const nlohmann::ordered_json& summary);

/// Those, after each signal's, such as "mean i(vbat)".
std::vector<NamedFigure> all_figures(const nlohmann::ordered_json& summary);

}  // namespace fluxlink::io
