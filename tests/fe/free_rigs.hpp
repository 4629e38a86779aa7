#pragma once

#include <fmt/core.h>

#include <functional>

#include "fe/rigs.hpp"

// Machines for the free interface whose fields are known.

namespace fluxlink::test {

struct Method {
  fe::Potential formulation;
  int order;
};
std::ostream& operator<<(std::ostream& stream, const Method& method);
inline const std::vector<Method> all_methods = {{fe::Potential::vector, 1},
                                                {fe::Potential::vector, 2},
                                                {fe::Potential::scalar, 1},
                                                {fe::Potential::scalar, 2}};
Rig solved_by(Rig rig, const Method& method);
Rig freed(Rig rig);

/// tests/data/round_motor.geo, from two meshes with these sizes.
Rig round_motor(double rotor_size, double stator_size,
                const std::vector<fe::GeoParameter>& more = {});
/// The peak of the magnet's flux in its winding, which lies at the angle 0.
double round_motor_flux();

/// Rings about z on a grid, in mm.
struct Rings {
  std::vector<double> radii;
  std::vector<double> heights;
  int cells = 24;  ///< around the sector
  int sectors = 1;
  /// The region of the cell around a radius and a z; empty to leave it out.
  std::function<std::string(double r, double z)> region;
};
/// Its outer faces at the ends of the grid are the surfaces Inner, Outer, Bottom and Top.
fe::Mesh ring_mesh(const Rings& rings);
std::vector<double> steps(double from, double to, int count);

}  // namespace fluxlink::test
