#pragma once

#include "mesher/sliding_profile.hpp"

namespace fluxlink::mesher {

/// The band of air between the sliding surface and the parts on its left, which is filled with
/// layers. Its other face is the seat. Where the parts have a face of revolution towards the gap,
/// the seat lies on that, so that no thin air is left to a mesher of free tetrahedra.
struct Band {
  Profile sliding;
  Profile seat;  ///< corner for corner
};

/// A stretch of the sliding surface where rotor and stator face each other.
struct Gap {
  Rectangle where;
  double width = 0;
  double thinnest = INFINITY;  ///< of the air that is left between a seat and the parts
};

/// A band is at most `thickest`. If it may not `touch`, it keeps clear of the parts.
Band lay_band(const Profile& sliding, const Footprints& parts, const Rectangle& air,
              double thickest, bool touch, double tolerance);

/// One for each piece of the profile that has parts on both sides.
std::vector<Gap> find_gaps(const Band& rotor_band, const Footprints& rotor, const Band& stator_band,
                           const Footprints& stator, double tolerance);

}  // namespace fluxlink::mesher
