#pragma once

#include <optional>

#include "mesher/footprint.hpp"

namespace fluxlink::mesher {

/// A line in radius and z whose pieces lie along one or the other, in turn.
using Profile = std::vector<Vec2>;

/// The profile of a surface of revolution that parts the rotor from the stator, in the middle of
/// the gap, with as few corners as can be. Both of its ends lie on the edge of the `air`, and the
/// rotor is on its left. If `mirrored`, it is its own image about z = 0.
std::optional<Profile> find_sliding_profile(const Footprints& rotor, const Footprints& stator,
                                            const Rectangle& air, bool mirrored, double tolerance);

/// The polygon around what lies on a profile's left.
std::vector<Vec2> outline_left_of(Profile profile, const Rectangle& air);

}  // namespace fluxlink::mesher
