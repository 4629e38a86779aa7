#include <fmt/core.h>
#include <umfpack.h>

#include <array>
#include <mutex>

#include "fe/linear/cholesky.hpp"
#include "fe/linear/factor_solver.hpp"
#include "fluxlink/error.hpp"

namespace fluxlink::fe {
namespace {

/// With indices of 32 bits UMFPACK's factors end near 2 GB.
using LongMatrix = Eigen::SparseMatrix<double, Eigen::ColMajor, SuiteSparse_long>;

void check(SuiteSparse_long status) {
  if (status == UMFPACK_WARNING_singular_matrix)
    throw ConvergenceError("the A-T formulation's matrix is singular; choose \"A\"");
  if (status == UMFPACK_ERROR_out_of_memory)
    throw std::runtime_error("the A-T formulation's factor is too large to hold; choose \"A\"");
  if (status < 0) throw std::runtime_error(fmt::format("UMFPACK failed with status {}", status));
}

class BlockSolver : public FactorSolver {
 public:
  BlockSolver(const SparsePattern& pattern, const SparseMatrix& coupling,
              const SparseMatrix& resistance, MatrixProduct mass)
      : FactorSolver(pattern, {}, std::move(mass)),
        pattern_(pattern),
        coupling_(coupling),
        resistance_(resistance) {
    umfpack_dl_defaults(control_.data());
    control_[UMFPACK_STRATEGY] = UMFPACK_STRATEGY_SYMMETRIC;
    control_[UMFPACK_ORDERING] = UMFPACK_ORDERING_METIS;
    // Once scaled, the matrix has a positive definite symmetric part, so its diagonal has the
    // pivots.
    control_[UMFPACK_SYM_PIVOT_TOLERANCE] = 0;
    control_[UMFPACK_IRSTEP] = 0;
    const LongMatrix system = assemble(pattern.zeros());
    SuiteSparse_long status = 0;
    call_metis([&] {
      status = umfpack_dl_symbolic(system.rows(), system.cols(), system.outerIndexPtr(),
                                   system.innerIndexPtr(), nullptr, &symbolic_, control_.data(),
                                   info_.data());
    });
    check(status);
    entries_ = info_[UMFPACK_SYMMETRIC_LUNZ];
  }

  ~BlockSolver() override {
    umfpack_dl_free_numeric(&numeric_);
    umfpack_dl_free_symbolic(&symbolic_);
  }
  BlockSolver(const BlockSolver&) = delete;
  BlockSolver& operator=(const BlockSolver&) = delete;

  [[nodiscard]] std::size_t factor_bytes() const override {
    return static_cast<std::size_t>(10 * entries_) + 12 * coupling_.nonZeros();
  }

 private:
  [[nodiscard]] LongMatrix assemble(const Eigen::VectorXd& stiffness) const {
    const int n = pattern_.size();
    std::vector<Eigen::Triplet<double>> entries;
    for (int column = 0; column < n; ++column) {
      for (int slot = pattern_.column_starts[column]; slot < pattern_.column_starts[column + 1];
           ++slot) {
        const int row = pattern_.rows[slot];
        entries.emplace_back(row, column, stiffness[slot]);
        if (row != column) entries.emplace_back(column, row, stiffness[slot]);
      }
      for (SparseMatrix::InnerIterator entry(coupling_, column); entry; ++entry) {
        entries.emplace_back(n + entry.index(), column, gain() * entry.value());
        entries.emplace_back(column, n + entry.index(), -entry.value());
      }
    }
    for (int column = 0; column < resistance_.cols(); ++column) {
      for (SparseMatrix::InnerIterator entry(resistance_, column); entry; ++entry)
        entries.emplace_back(n + entry.index(), n + column, entry.value());
    }
    LongMatrix system(n + resistance_.cols(), n + resistance_.cols());
    system.setFromTriplets(entries.begin(), entries.end());
    return system;
  }

  bool make_factor(const Eigen::VectorXd& values) override {
    umfpack_dl_free_numeric(&numeric_);
    const LongMatrix system = assemble(values);
    check(umfpack_dl_numeric(system.outerIndexPtr(), system.innerIndexPtr(), system.valuePtr(),
                             symbolic_, &numeric_, control_.data(), info_.data()));
    return true;
  }

  [[nodiscard]] bool has_factor() const override { return numeric_ != nullptr; }
  [[nodiscard]] int solves_per_factorization() const override { return 30; }

  [[nodiscard]] Eigen::MatrixXd solve_with_factor(const Eigen::MatrixXd& sides) override {
    Eigen::MatrixXd result(sides.rows(), sides.cols());
    Eigen::VectorXd side = Eigen::VectorXd::Zero(sides.rows() + resistance_.cols());
    Eigen::VectorXd solution = side;
    for (Eigen::Index k = 0; k < sides.cols(); ++k) {
      side.head(sides.rows()) = sides.col(k);
      check(umfpack_dl_solve(UMFPACK_A, nullptr, nullptr, nullptr, solution.data(), side.data(),
                             numeric_, control_.data(), nullptr));
      result.col(k) = solution.head(sides.rows());
    }
    return result;
  }

  const SparsePattern& pattern_;
  SparseMatrix coupling_;
  const SparseMatrix& resistance_;
  std::array<double, UMFPACK_CONTROL> control_{};
  std::array<double, UMFPACK_INFO> info_{};
  double entries_ = 0;
  void* symbolic_ = nullptr;
  void* numeric_ = nullptr;
};

}  // namespace

std::unique_ptr<TangentSolver> make_block_solver(const SparsePattern& pattern,
                                                 const SparseMatrix& coupling,
                                                 const SparseMatrix& resistance,
                                                 MatrixProduct mass) {
  return std::make_unique<BlockSolver>(pattern, coupling, resistance, std::move(mass));
}

}  // namespace fluxlink::fe
