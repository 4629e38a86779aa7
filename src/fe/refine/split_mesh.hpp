#pragma once

#include <map>

#include "fe/domain/curvature.hpp"
#include "fe/refine/curved_tet.hpp"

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

  /// What may be done to an old tetrahedron: anything, splits that crush no half, or nothing.
  enum class Restraint { none, tight, frozen };

  /// Those that `restraints` leaves out have none.
  SplitMesh(const Domain& domain, const Curvature& curvature, std::map<int, Restraint> restraints);

  [[nodiscard]] const std::vector<Tet>& tets() const { return tets_; }
  [[nodiscard]] const Vec3& node(int number) const { return nodes_[number]; }
  [[nodiscard]] double length(Edge edge) const {
    return (nodes_[edge[0]] - nodes_[edge[1]]).norm();
  }
  /// Its straight volume, over what it would have had with no curves. Negative if inside out.
  [[nodiscard]] double fullness(int tet) const;
  /// The same for the volume that its curves leave near a corner, or for the straight one if less.
  [[nodiscard]] double room(int tet) const;
  /// Its edge that bulges most in the direction in which it is thinnest.
  [[nodiscard]] Edge most_sagging(int tet) const;
  [[nodiscard]] const std::vector<int>& tets_at(int node) const { return tets_at_[node]; }
  [[nodiscard]] std::vector<int> tets_around(Edge edge) const;
  /// The edge, and its image on the sector's other side if it has one.
  [[nodiscard]] std::vector<Edge> with_its_image(Edge edge) const;
  /// Those around the edge, and around its image on the sector's other side.
  [[nodiscard]] std::vector<int> tets_to_split(Edge edge) const;

  /// The directions in which a node may move with no change to any shape, at right angles.
  [[nodiscard]] std::vector<Vec3> free_ways(int node) const;

  void move(int node, const Vec3& to) { nodes_[node] = to; }
  /// Halves the `tets_to_split`. It returns false if the edge is gone, or a restraint forbids that.
  bool split(Edge edge);
  [[nodiscard]] Mesh finish() const;

 private:
  /// A triangle of a surface group, of a sector's side, or of a face that gives a part its shape.
  struct Triangle {
    enum class Kind { listed, side, flat, curved, cylindrical };
    Kind kind;
    std::array<int, 3> corners;
    int origin = 0;
    std::array<int, 3> image{};  ///< of a side's: where its corners land
    int power = 0;               ///< of the symmetry's map that takes them there
  };

  [[nodiscard]] Triangle::Kind shape_of(int face) const;
  void add(const Triangle& triangle);
  [[nodiscard]] bool lies_on(Edge edge, Triangle::Kind kind) const;
  [[nodiscard]] CurvedTet curved(int tet) const;
  /// The signed volume that it would have with no curves.
  [[nodiscard]] double share_of_origin(int tet) const;
  [[nodiscard]] std::vector<int> triangles_around(Edge edge) const;
  /// With the power of the map; the edge itself and 0 if it has none.
  [[nodiscard]] std::pair<Edge, int> image_of(Edge edge) const;
  [[nodiscard]] Vec3 bulge(int first, int second) const;
  void set_bulge(int first, int second, const Vec3& value);
  [[nodiscard]] Vec3 on_parabola(Edge edge) const;
  [[nodiscard]] Vec3 middle_of(Edge edge) const;
  [[nodiscard]] Restraint restraint(int tet) const;
  [[nodiscard]] bool is_restrained(Edge edge) const;
  int split_tets(Edge edge, const Vec3& at);
  void round_edges_at(int node);
  void split_triangles(Edge edge, int middle, int image_of_middle);

  const Domain& domain_;
  std::map<int, Restraint> restraints_;
  std::vector<Vec3> nodes_;
  std::vector<int> eldest_;  // by node: an old one nearby, by which the new ones are put in order
  std::vector<Tet> tets_;
  std::vector<Triangle> triangles_;
  std::vector<std::vector<int>> tets_at_;  // by node
  std::vector<std::vector<int>> triangles_at_;
  Bulges bulges_;
};

}  // namespace fluxlink::fe
