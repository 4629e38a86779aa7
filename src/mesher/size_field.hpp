#pragma once

#include "mesher/footprint.hpp"

namespace fluxlink::mesher {

/// The size of elements at each place. It is the least that any source asks for there, and what a
/// source asks for grows with the distance from it.
class SizeField {
 public:
  struct Rules {
    double growth;     ///< of the size, with the distance
    double smallest;   ///< that a detail of the solids may ask for
    double in_solids;  ///< the largest there
    double largest;
    double per_width;   ///< the size in a narrow place, as a multiple of its width
    double per_circle;  ///< elements around a curve
    bool flat;          ///< z does not count
  };

  /// The elements grow quicker outside `solids`.
  SizeField(const Rules& rules, const Rectangle& solids) : rules_(rules), solids_(solids) {}

  /// All the way around z.
  void add_ring(const Rectangle& where, double size);
  void add_points(const std::vector<Vec3>& points, double size);
  /// Where these curves bend, or come near each other.
  void add_details(const Entities& curves);

  [[nodiscard]] double at(Vec3 point) const;
  [[nodiscard]] const Rules& rules() const { return rules_; }

 private:
  struct Source {
    Vec3 at;
    double size;
  };
  /// A run of sources that lie near each other.
  struct Cluster {
    Eigen::AlignedBox3d box;
    double smallest = INFINITY;
    std::vector<Source> sources;
  };

  void add_source(Vec3 at, double size);
  [[nodiscard]] double distance(const Rectangle& ring, const Vec3& point) const;

  Rules rules_;
  Rectangle solids_;
  std::vector<std::pair<Rectangle, double>> rings_;
  std::vector<Cluster> clusters_;
};

}  // namespace fluxlink::mesher
