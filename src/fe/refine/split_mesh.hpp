#pragma once

#include <set>

#include "fe/domain/curvature.hpp"

namespace fluxlink::fe {

/// A domain's mesh, whose edges can be split. The domain must outlive it.
class SplitMesh {
 public:
  using Edge = std::array<int, 2>;  ///< in either direction
  struct Tet {
    std::array<int, 4> corners;
    int origin;
    int halvings = 0;
  };

  /// In the tetrahedra that are `tight`, an edge gives up as much of its curve as would turn a half
  /// inside out.
  SplitMesh(const Domain& domain, const Curvature& curvature, std::set<int> tight);

  [[nodiscard]] const std::vector<Tet>& tets() const { return tets_; }
  [[nodiscard]] const Vec3& node(int number) const { return nodes_[number]; }
  [[nodiscard]] double length(Edge edge) const {
    return (nodes_[edge[0]] - nodes_[edge[1]]).norm();
  }
  /// Its straight volume, over what it would have had with no curves. Negative if inside out.
  [[nodiscard]] double fullness(int tet) const;
  /// The least share of its straight volume that its curves leave, near a corner.
  [[nodiscard]] double swelling(int tet) const;
  /// How far an edge of it bulges in the direction in which it is thinnest.
  [[nodiscard]] double sag_across(int tet, Edge edge) const;
  [[nodiscard]] std::vector<int> tets_around(Edge edge) const;
  /// The edge, and its image on the sector's other side if it has one.
  [[nodiscard]] std::vector<Edge> with_its_image(Edge edge) const;
  /// Those around the edge, and around its image on the sector's other side.
  [[nodiscard]] std::vector<int> tets_to_split(Edge edge) const;

  /// Halves all of those. It passes over an edge that is gone, and one on the sliding surface that
  /// would crush a tight tetrahedron, and then returns false.
  bool split(Edge edge);
  [[nodiscard]] Mesh finish() const;

 private:
  /// A triangle of a surface group, a sector's side or the sliding surface.
  struct Triangle {
    enum class Kind { listed, side, sliding };
    Kind kind;
    std::array<int, 3> corners;
    int origin = 0;
    std::array<int, 3> image{};  ///< of a side's: where its corners land
    int power = 0;               ///< of the symmetry's map that takes them there
  };

  void add(const Triangle& triangle);
  [[nodiscard]] std::vector<int> triangles_around(Edge edge) const;
  /// With the power of the map; the edge itself and 0 if it has none.
  [[nodiscard]] std::pair<Edge, int> image_of(Edge edge) const;
  [[nodiscard]] Vec3 bulge(int first, int second) const;
  void set_bulge(int first, int second, const Vec3& value);
  [[nodiscard]] Vec3 middle_of(Edge edge) const;
  [[nodiscard]] bool crushes_a_tight_one(Edge edge) const;
  int split_tets(Edge edge, const Vec3& at);
  void split_triangles(Edge edge, int middle, int image_of_middle);

  const Domain& domain_;
  std::set<int> tight_;
  std::vector<Vec3> nodes_;
  std::vector<int> eldest_;  // by node: an old one nearby, by which the new ones are put in order
  std::vector<Tet> tets_;
  std::vector<Triangle> triangles_;
  std::vector<std::vector<int>> tets_at_;  // by node
  std::vector<std::vector<int>> triangles_at_;
  Bulges bulges_;
};

}  // namespace fluxlink::fe
