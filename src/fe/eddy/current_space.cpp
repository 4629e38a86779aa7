#include "fe/eddy/current_space.hpp"

namespace fluxlink::fe {

SparseMatrix assemble_cells(const DofTable& rows, const DofTable& columns,
                            const std::function<Eigen::MatrixXd(int cell)>& matrix_of) {
  std::vector<Eigen::Triplet<double>> entries;
  for (int cell = 0; cell < std::ssize(rows.dofs) / rows.size; ++cell) {
    const Eigen::MatrixXd local = matrix_of(cell);
    for (int k = 0; k < rows.size; ++k) {
      for (int l = 0; l < columns.size; ++l) {
        const Dof row = rows.of(cell)[k];
        const Dof column = columns.of(cell)[l];
        if (const int sign = row.sign * column.sign; sign != 0)
          entries.emplace_back(row.index, column.index, sign * local(k, l));
      }
    }
  }
  SparseMatrix sum(rows.unknowns, columns.unknowns);
  sum.setFromTriplets(entries.begin(), entries.end());
  return sum;
}

CurrentSpace::CurrentSpace(DofTable table, const std::function<Cell(int cell)>& make_cell)
    : table_(std::move(table)) {
  loss_ = assemble_cells(table_, table_,
                         [&](int cell) { return cells_.emplace_back(make_cell(cell)).loss; });
}

void CurrentSpace::gather(int cell, const Eigen::VectorXd& unknowns, Eigen::VectorXd& local) const {
  const std::span<const Dof> dofs = table_.of(cell);
  for (int k = 0; k < table_.size; ++k) local[k] = dofs[k].sign * unknowns[dofs[k].index];
}

Eigen::VectorXd CurrentSpace::losses(const Eigen::VectorXd& unknowns) const {
  Eigen::VectorXd watts(cells_.size());
  Eigen::VectorXd local(table_.size);
  for (int cell = 0; cell < watts.size(); ++cell) {
    gather(cell, unknowns, local);
    watts[cell] = local.dot(cells_[cell].loss.lazyProduct(local));
  }
  return watts;
}

std::vector<Vec3> CurrentSpace::densities(const Eigen::VectorXd& unknowns) const {
  std::vector<Vec3> all;
  Eigen::VectorXd local(table_.size);
  for (int cell = 0; cell < std::ssize(cells_); ++cell) {
    gather(cell, unknowns, local);
    const Eigen::MatrixXd& density = cells_[cell].density;
    for (int row = 0; row < density.rows(); row += 3)
      all.emplace_back(density.middleRows<3>(row).lazyProduct(local));
  }
  return all;
}

}  // namespace fluxlink::fe
