#pragma once

#include <Eigen/SparseCore>

#include "fe/linear/element_operator.hpp"

namespace fluxlink::fe {

using SparseMatrix = Eigen::SparseMatrix<double>;

/// The upper triangle of a symmetric finite-element matrix, by columns. Matrices are plain arrays
/// of values in this layout. Multipliers have no part in it.
struct SparsePattern {
  /// It also has room for the entries of `further`, which is symmetric, or empty.
  explicit SparsePattern(const DofTable& table, const SparseMatrix& further = {});
  /// The rows and columns of some ascending unknowns, with no slots for elements. `places` gets
  /// where its entries are in the whole.
  SparsePattern(const SparsePattern& whole, std::span<const int> unknowns,
                std::vector<int>& places);

  std::vector<int> column_starts;
  std::vector<int> rows;
  /// By element and pair of its coefficients (k <= l, at l (l + 1) / 2 + k): where the entry is
  /// added. A pair with a coefficient held at zero has slot 0, and its sign makes it add nothing.
  std::vector<int> slots;

  [[nodiscard]] int size() const { return static_cast<int>(column_starts.size()) - 1; }
  [[nodiscard]] Eigen::VectorXd zeros() const { return Eigen::VectorXd::Zero(std::ssize(rows)); }
  [[nodiscard]] Eigen::VectorXd values_of(const SparseMatrix& further) const;
  [[nodiscard]] Eigen::MatrixXd multiply(const Eigen::VectorXd& values,
                                         const Eigen::Ref<const Eigen::MatrixXd>& x) const;
};

}  // namespace fluxlink::fe
