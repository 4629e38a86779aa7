#pragma once

#include <string_view>

#include "fluxlink/error.hpp"

namespace fluxlink::fe {

struct MagnetCurve {
  double remanence = 0;  ///< T
  /// A/m: the opposing field at which the curve lies 2 % of the remanence below its straight part.
  double knee = 0;
};

/// From a magnet's second quadrant as makers publish it: B or J against H, which may have either
/// sign. `file` is for messages.
MagnetCurve parse_magnet_curve(std::string_view text, const std::string& file, const Warn& warn);

}  // namespace fluxlink::fe
