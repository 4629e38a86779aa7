#pragma once

#include <functional>

#include "fe/linear/sparse_pattern.hpp"

namespace fluxlink::fe {

/// Current densities in the cells of conductors, as linear functions of some unknowns.
class CurrentSpace {
 public:
  /// The loss of a cell as a quadratic form in its coefficients, and its current density at each
  /// quadrature point, one below the other.
  struct Cell {
    Eigen::MatrixXd loss;
    Eigen::MatrixXd density;
  };
  CurrentSpace(DofTable table, const std::function<Cell(int cell)>& make_cell);

  [[nodiscard]] const DofTable& table() const { return table_; }
  /// The whole loss as a quadratic form.
  [[nodiscard]] const SparseMatrix& loss() const { return loss_; }
  /// By cell.
  [[nodiscard]] Eigen::VectorXd losses(const Eigen::VectorXd& unknowns) const;
  /// By cell and point.
  [[nodiscard]] std::vector<Vec3> densities(const Eigen::VectorXd& unknowns) const;

 private:
  void gather(int cell, const Eigen::VectorXd& unknowns, Eigen::VectorXd& local) const;

  DofTable table_;
  std::vector<Cell> cells_;
  SparseMatrix loss_;
};

/// Sums the cells' matrices, whose rows and columns follow two tables.
SparseMatrix assemble_cells(const DofTable& rows, const DofTable& columns,
                            const std::function<Eigen::MatrixXd(int cell)>& matrix_of);

}  // namespace fluxlink::fe
