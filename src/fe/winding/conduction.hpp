#pragma once

#include "fe/linear/cholesky.hpp"
#include "fe/winding/coil_cells.hpp"

namespace fluxlink::fe {

/// Steady conduction in a connected conductor, with the potential u at the middle of each face
/// (Crouzeix-Raviart). Each equation then says that the current through one face is the same from
/// both sides. All terminals are at u = 0, as the walls that join them conduct perfectly.
class Conduction {
 public:
  Conduction(const CoilCells& conductor, const std::vector<int>& terminals);

  /// j = conductivity (drive - grad u), by cell.
  [[nodiscard]] std::vector<Vec3> solve(std::span<const double> conductivity,
                                        std::span<const Vec3> drive);

  /// The integral of a . b over the conductor.
  [[nodiscard]] double dot(std::span<const Vec3> a, std::span<const Vec3> b) const;
  [[nodiscard]] std::span<const double> volumes() const { return gradient_.weights; }

 private:
  std::vector<int> cells_;
  ElementOperator gradient_;
  DofTable table_;
  SparsePattern pattern_;
  Cholesky factor_;
};

}  // namespace fluxlink::fe
