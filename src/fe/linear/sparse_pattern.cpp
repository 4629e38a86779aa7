#include "fe/linear/sparse_pattern.hpp"

#include <algorithm>
#include <numeric>

namespace fluxlink::fe {

SparsePattern::SparsePattern(const DofTable& table, const SparseMatrix& further)
    : column_starts{0} {
  // The coefficients that read each unknown, by a counting sort.
  std::vector<int> starts(table.unknowns + 1);
  for (const Dof& dof : table.dofs) {
    if (dof.sign != 0) ++starts[dof.index + 1];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<int> readers(starts.back());
  std::vector<int> filled = starts;
  for (int k = 0; k < std::ssize(table.dofs); ++k) {
    if (table.dofs[k].sign != 0) readers[filled[table.dofs[k].index]++] = k;
  }

  const std::size_t pairs = table.size * (table.size + 1) / 2;
  slots.resize(table.dofs.size() / table.size * pairs);
  std::vector<int> slot_of_row(table.unknowns, -1);
  for (int column = 0; column < table.unknowns - table.multipliers; ++column) {
    const auto for_each_entry = [&](auto&& visit) {
      for (int reader = starts[column]; reader < starts[column + 1]; ++reader) {
        const int element = readers[reader] / table.size;
        const int l = readers[reader] % table.size;
        const std::span<const Dof> dofs = table.of(element);
        for (int k = 0; k < table.size; ++k) {
          if (dofs[k].sign == 0 || dofs[k].index > column) continue;
          const int high = std::max(k, l);
          visit(dofs[k].index, element * pairs + high * (high + 1) / 2 + std::min(k, l));
        }
      }
    };
    const int first = column_starts.back();
    const auto add_row = [&](int row, std::size_t /*pair*/) {
      if (slot_of_row[row] < first) rows.push_back(row);
      slot_of_row[row] = first;
    };
    for_each_entry(add_row);
    if (column < further.cols()) {
      for (SparseMatrix::InnerIterator entry(further, column); entry; ++entry) {
        if (entry.index() <= column) add_row(entry.index(), 0);
      }
    }
    std::sort(rows.begin() + first, rows.end());
    for (int slot = first; slot < std::ssize(rows); ++slot) slot_of_row[rows[slot]] = slot;
    for_each_entry([&](int row, std::size_t pair) { slots[pair] = slot_of_row[row]; });
    column_starts.push_back(static_cast<int>(rows.size()));
  }
}

SparsePattern::SparsePattern(const SparsePattern& whole, std::span<const int> unknowns,
                             std::vector<int>& places)
    : column_starts{0} {
  std::vector<int> numbers(whole.size(), -1);
  for (const int unknown : unknowns) {
    numbers[unknown] = size();
    for (int slot = whole.column_starts[unknown]; slot < whole.column_starts[unknown + 1]; ++slot) {
      if (numbers[whole.rows[slot]] < 0) continue;
      rows.push_back(numbers[whole.rows[slot]]);
      places.push_back(slot);
    }
    column_starts.push_back(static_cast<int>(rows.size()));
  }
}

Eigen::VectorXd SparsePattern::values_of(const SparseMatrix& further) const {
  Eigen::VectorXd values = zeros();
  for (int column = 0; column < further.cols(); ++column) {
    int slot = column_starts[column];
    for (SparseMatrix::InnerIterator entry(further, column); entry && entry.index() <= column;
         ++entry) {
      while (rows[slot] < entry.index()) ++slot;
      values[slot] = entry.value();
    }
  }
  return values;
}

Eigen::MatrixXd SparsePattern::multiply(const Eigen::VectorXd& values,
                                        const Eigen::Ref<const Eigen::MatrixXd>& x) const {
  Eigen::MatrixXd product(x.rows(), x.cols());
  product.bottomRows(x.rows() - size()).setZero();
  for (Eigen::Index side = 0; side < x.cols(); ++side) {
    const double* in = x.col(side).data();
    double* out = product.col(side).data();
    for (int column = 0; column < size(); ++column) {
      const int diagonal = column_starts[column + 1] - 1;
      const double own = in[column];
      double sum = values[diagonal] * own;
      for (int slot = column_starts[column]; slot < diagonal; ++slot) {
        sum += values[slot] * in[rows[slot]];
        out[rows[slot]] += values[slot] * own;
      }
      out[column] = sum;
    }
  }
  return product;
}

}  // namespace fluxlink::fe
