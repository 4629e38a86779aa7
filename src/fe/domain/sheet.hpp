#pragma once

#include <array>

#include "fe/domain/profile.hpp"
#include "fe/mesh/mesh.hpp"

namespace fluxlink::fe {

/// One connected surface of revolution on which rotor and stator meet without sharing nodes.
///
/// In a mirrored sector it is folded: the profile has only z >= 0, and a point below stands for its
/// image, which lies above and a sector further on.
struct Sheet {
  enum class End { wall, normal_flux, axis, fold, closed };

  Profile profile;
  std::array<End, 2> ends{};  ///< a fold is at the start, unless both are
  std::vector<int> faces;     ///< of both sides
  bool folded = false;
  std::array<int, 2> end_nodes{};  ///< of the stator, on each end that has a rim
  double refine = 1;               ///< divides the size of the functions that join its sides

  [[nodiscard]] double way_to(const Vec3& point) const {
    return profile.foot(meridional({point.x(), point.y(), sign_at(point) * point.z()})).s;
  }
  /// That of the scalar potential at a point, against the point that it stands for.
  [[nodiscard]] int sign_at(const Vec3& point) const { return folded && point.z() < 0 ? -1 : 1; }
};

/// Where a wall, or a surface of normal flux, goes on across a sheet or a pair of loose sides.
struct Link {
  std::array<int, 2> edges;  ///< one to either side
  std::array<bool, 2> turns;
  bool normal_flux;
  int sign;           ///< that A takes on the way
  int strength_sign;  ///< and H
};

/// How wide a face is across the plane through its centre and the axis.
double width_around(const Mesh& mesh, const std::array<int, 3>& face);

}  // namespace fluxlink::fe
