#pragma once

#include <array>
#include <string>
#include <vector>

// What a machine's materials go through in a run. It is found after the field, and does not act
// back on it. SI units, and values for the whole machine.

namespace fluxlink {

/// The mean loss in a region's laminations, in watts.
struct IronLoss {
  std::string region;
  double hysteresis = 0;
  double eddy = 0;
  double excess = 0;

  [[nodiscard]] double total() const { return hysteresis + eddy + excess; }
};

/// The strongest field that has opposed a region's magnets.
struct Demagnetization {
  std::string region;
  double field = 0;  ///< A/m, against the remanence
  double knee = 0;   ///< A/m; a stronger field leaves the magnet weaker for good
  double time = 0;
  double angle = 0;
  std::array<double, 3> at{};  ///< in the mesh, with the rotor as it is drawn
  double share_past_knee = 0;  ///< of the volume, at any time
};

}  // namespace fluxlink
