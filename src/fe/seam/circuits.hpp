#pragma once

#include "fe/domain/domain.hpp"

// What a seam needs beside its functions, where H along it is not the gradient of one of them.

namespace fluxlink::fe {

/// A field along a sheet that has no curl, and is the same at every angle.
struct SheetField {
  const Sheet* sheet;
  /// Then it is that of a current along the shaft. Else it runs along the profile, between two
  /// surfaces of normal flux or all the way round.
  bool circles_axis;
  Eigen::VectorXd by_edge;  ///< its line integrals; 0 off the sheet
};

/// Those that the symmetry and the sheets' ends allow.
std::vector<SheetField> sheet_fields(const Domain& domain);

/// A potential that is level on every seam has at the second node `sign` times its value at the
/// first.
struct LevelTie {
  std::array<int, 2> nodes;
  int sign;
};
std::vector<LevelTie> level_ties(const Domain& domain);

/// A stretch of the loose sides' rim that is not on a wall, on both sides. The line integrals of A
/// along its edges, times the signs, add up to nothing.
struct RimPath {
  bool turns;
  std::vector<std::pair<int, int>> edges;  ///< with their signs
};
std::vector<RimPath> rim_paths(const Domain& domain);

/// The tetrahedra within a few layers of a seam, ascending.
std::vector<int> tets_near_seams(const Domain& domain);

}  // namespace fluxlink::fe
