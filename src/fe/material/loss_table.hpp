#pragma once

#include <string_view>

#include "fe/material/loss_law.hpp"
#include "fluxlink/error.hpp"

namespace fluxlink::fe {

/// The points of a maker's table of losses, in W/kg. It has a column each of frequency, peak B and
/// loss; or a column of losses for each frequency, or for each B. `density` converts a loss by
/// volume, and `file` is for messages.
std::vector<LossPoint> parse_loss_table(std::string_view text, const std::string& file,
                                        double density, const Warn& warn);

/// The law of those points. It warns if they fit none, or no steel.
LossLaw fit_loss_table(std::span<const LossPoint> table, std::optional<double> eddy,
                       const std::string& file, const Warn& warn);

}  // namespace fluxlink::fe
