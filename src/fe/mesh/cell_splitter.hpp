#pragma once

#include <array>
#include <map>
#include <span>
#include <vector>

#include "fe/vector.hpp"

namespace fluxlink::fe {

/// The corners of a pyramid (5), a prism (6) or a hexahedron (8), in Gmsh's order. A corner may be
/// repeated, as in a hexahedron that has collapsed to a wedge.
using Cell = std::vector<int>;

/// Splits cells into tetrahedra that fit face to face.
///
/// A quadrangle's diagonal starts at its corner nearest to z = 0, then nearest to the axis, then
/// furthest clockwise. Neither a turn about z nor a flip in z changes that, so sector sides and
/// strips that matched still match. A side's quadrangle that is its own image in z = 0 gets a node
/// in its middle instead, and so does a cell whose diagonals allow no other split.
class CellSplitter {
 public:
  /// New nodes are added to `nodes`, which must outlive it. No cell may be listed twice. Where the
  /// mesh's own `tets` lie against a quadrangle, it takes their diagonal.
  CellSplitter(std::vector<Vec3>& nodes, std::span<const Cell> cells,
               std::span<const std::array<int, 4>> tets = {});

  /// Once for each cell. Empty if it is flat or twisted inside out.
  [[nodiscard]] std::vector<std::array<int, 4>> split(const Cell& cell);
  /// A quadrangle as the tetrahedra have it. The triangles keep its sense.
  [[nodiscard]] std::vector<std::array<int, 3>> triangles(const std::array<int, 4>& corners) const;

 private:
  void follow(std::span<const std::array<int, 4>> tets);
  [[nodiscard]] int hub_of(const std::array<int, 4>& corners) const;

  std::vector<Vec3>& nodes_;
  // For each quadrangle of just one cell, by its ascending corners: the node that all of its
  // triangles have, or -1 if that follows the rule.
  std::map<std::array<int, 4>, int> hubs_;
};

}  // namespace fluxlink::fe
