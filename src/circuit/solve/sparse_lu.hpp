#pragma once

#include <memory>
#include <span>
#include <vector>

namespace fluxlink::circuit {

/// KLU's factors of the matrices of one pattern, which is given by columns.
class SparseLu {
 public:
  SparseLu(std::vector<int> column_starts, std::vector<int> rows);
  ~SparseLu();
  SparseLu(const SparseLu&) = delete;
  SparseLu& operator=(const SparseLu&) = delete;

  /// False if the matrix is singular; singular_column() then says where.
  [[nodiscard]] bool factorize(std::span<double> values);
  [[nodiscard]] int singular_column() const;
  /// The next factorization chooses its pivots anew, so that it depends on no earlier one.
  void forget_pivots();
  /// Replaces the right side with the solution.
  void solve(std::span<double> side);

 private:
  struct State;
  [[nodiscard]] bool pivots_are_sound();

  std::vector<int> column_starts_;
  std::vector<int> rows_;
  std::unique_ptr<State> state_;
};

}  // namespace fluxlink::circuit
