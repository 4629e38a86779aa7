#pragma once

#include <unordered_map>

#include "fe/motion/rotor.hpp"
#include "fe/winding/coil.hpp"

namespace fluxlink::fe {

/// Follows thin wires through the tetrahedra, and sums what they carry in each. Where a wire leaves
/// the mesh for one of its images, it is folded back with that image's sign. What enters a
/// tetrahedron also leaves it, so the current has no divergence at all.
class Filaments {
 public:
  /// The domain and the rotor must outlive it. Errors are at `place`.
  Filaments(const Domain& domain, const Rotor& rotor, Place place)
      : domain_(domain), rotor_(rotor), place_(std::move(place)) {}

  /// The wire at (u, v) in the bundle's section. Throws an InputError if it leaves the mesh or
  /// crosses the sliding surface, or if it is open and does not end on walls.
  void add(const Bundle& bundle, double u, double v, double current);

  /// The edge length of the smaller tetrahedra along the wires so far.
  [[nodiscard]] double element_size() const;
  /// Sets the coil's `current`, `moments` and `wire_shares`.
  void fill(Coil& coil) const;

 private:
  struct Tally {
    WireMoments moments = WireMoments::Zero();
    Eigen::Vector4d outflow = Eigen::Vector4d::Zero();  // by face
    double length = 0;                                  // times the current
  };
  /// How far a wire has come.
  struct Tip {
    int tet;
    Eigen::Vector4d at;      // barycentric
    Eigen::Isometry3d fold;  // from the whole machine into the mesh
    double current;          // there
  };

  [[nodiscard]] Tip locate(const Vec3& point, double current) const;
  /// Straight to the target; or, if there is an `end`, until a wall within `reach` of that. Returns
  /// whether it has met one.
  bool advance(Tip& tip, const Vec3& target, const Bundle::Joint* end = nullptr, double reach = 0);
  void record(Tip& tip, Eigen::Vector4d to);
  /// Returns the side by which it enters.
  int cross(Tip& tip, int side) const;
  void run_to_wall(Tip tip, const Bundle& bundle, int joint, int direction, double u, double v);
  [[nodiscard]] Vec3 in_mesh(const Tip& tip) const;
  [[nodiscard]] InputError outside(const Vec3& point) const;

  const Domain& domain_;
  const Rotor& rotor_;
  Place place_;
  std::unordered_map<int, Tally> tallies_;  // by tetrahedron
};

}  // namespace fluxlink::fe
