#pragma once

#include "mesher/cell.hpp"

namespace fluxlink::mesher {

using Rectangle = Eigen::AlignedBox2d;  ///< in radius and z

/// The rectangle around what a face, or a piece of a wire, sweeps as it turns about z.
struct Footprint {
  Rectangle box;
  const Solid* solid = nullptr;  ///< none for a wire
};
using Footprints = std::vector<Footprint>;

/// Together they cover the outline of what the solids sweep.
Footprints footprints_of(const std::vector<Solid>& solids, double tolerance);
Footprints footprints_of(const fe::CadJob::Wire& wire);

/// Points along the middle of a wire and its copies, at most `spacing` apart.
std::vector<Vec3> points_along(const fe::CadJob::Wire& wire, double spacing);

/// The larger of the distances in radius and in z; negative if they overlap.
double clearance(const Rectangle& first, const Rectangle& second);

/// Says why no surface of revolution parts the rotor from the rest.
InputError collision(const Drawing& drawing, const Footprints& rotor, const Footprints& stator);

}  // namespace fluxlink::mesher
