#pragma once

#include "fe/domain/domain.hpp"

namespace fluxlink::fe {

/// The true shapes of a domain's tetrahedra. With the barycentric coordinates l, a point of the
/// straight one moves by the sum over its edges of 4 l_i l_j times the edge's bulge.
class Curvature {
 public:
  /// An element must keep more than this share of its straight volume near each corner.
  static constexpr double crushed = 0.1;

  /// All are straight.
  Curvature() = default;
  /// Follows the mesh's own bulges. If it came without any, it stays straight, or else is
  /// `rounded` where its facets stand around z. The rotor's `sliding` faces are round either way,
  /// and edges inside a volume give way where an element would be crushed.
  Curvature(const Domain& domain, std::span<const int> sliding, bool rounded);

  [[nodiscard]] Vec3 bulge(int edge) const {
    return bulges_.empty() ? Vec3::Zero() : bulges_[edge];
  }
  /// Where a curved face was made flatter to save an element, if anywhere.
  [[nodiscard]] std::optional<Vec3> flattened_at() const { return flattened_at_; }
  [[nodiscard]] bool bends(int tet) const;
  /// The Jacobian of that motion at a point.
  [[nodiscard]] Mat3 stretch(int tet, const Barycentric& l) const;

 private:
  void round_cylinders(const std::vector<bool>& bounds);
  void round_edges_of(int face);
  void make_room(const std::vector<bool>& bounds);
  void relax(int edge, std::span<const int> tets, const Mat3& free);
  [[nodiscard]] bool any_is_crushed() const;
  void flatten_the_crushed(const std::vector<bool>& bounds);
  /// The least and the greatest factor by which volume changes within it.
  [[nodiscard]] std::pair<double, double> swelling(int tet) const;

  const Domain* domain_ = nullptr;
  std::vector<Vec3> bulges_;  // by edge; empty if all are straight
  std::optional<Vec3> flattened_at_;
};

/// The faces that give the machine its shape: the outer ones, and those between two groups.
std::vector<bool> bounding_faces(const Domain& domain);

/// Whether a face lies at right angles to z.
bool is_level(const Domain& domain, int face);

}  // namespace fluxlink::fe
