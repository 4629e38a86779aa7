#include "circuit/solve/sparse_lu.hpp"

#include <klu.h>

#include <algorithm>
#include <cmath>
#include <new>

namespace fluxlink::circuit {

struct SparseLu::State {
  klu_common common{};
  klu_symbolic* symbolic = nullptr;
  klu_numeric* numeric = nullptr;
  std::vector<int> starts;  // room for a copy of L
  std::vector<int> indices;
  std::vector<double> entries;
};

SparseLu::SparseLu(std::vector<int> column_starts, std::vector<int> rows)
    : column_starts_(std::move(column_starts)),
      rows_(std::move(rows)),
      state_(std::make_unique<State>()) {
  klu_defaults(&state_->common);
  state_->symbolic = klu_analyze(static_cast<int>(column_starts_.size()) - 1, column_starts_.data(),
                                 rows_.data(), &state_->common);
  if (state_->symbolic == nullptr) throw std::bad_alloc();
}

SparseLu::~SparseLu() {
  klu_free_numeric(&state_->numeric, &state_->common);
  klu_free_symbolic(&state_->symbolic, &state_->common);
}

bool SparseLu::factorize(std::span<double> values) {
  // The last pivots serve while no entry of L grows much past what new ones would allow.
  if (state_->numeric != nullptr &&
      klu_refactor(column_starts_.data(), rows_.data(), values.data(), state_->symbolic,
                   state_->numeric, &state_->common) != 0 &&
      pivots_are_sound()) {
    return true;
  }
  klu_free_numeric(&state_->numeric, &state_->common);
  state_->numeric = klu_factor(column_starts_.data(), rows_.data(), values.data(), state_->symbolic,
                               &state_->common);
  if (state_->common.status < KLU_OK) throw std::bad_alloc();
  return state_->common.status == KLU_OK;
}

bool SparseLu::pivots_are_sound() {
  klu_numeric& numeric = *state_->numeric;
  const std::size_t size = column_starts_.size() - 1;
  state_->starts.resize(size + 1);
  state_->indices.resize(numeric.lnz);
  state_->entries.resize(numeric.lnz);
  klu_extract(&numeric, state_->symbolic, state_->starts.data(), state_->indices.data(),
              state_->entries.data(), nullptr, nullptr, nullptr, nullptr, nullptr, nullptr, nullptr,
              nullptr, nullptr, nullptr, &state_->common);
  const auto* pivots = static_cast<const double*>(numeric.Udiag);
  return std::count(pivots, pivots + size, 0.0) == 0 &&
         std::ranges::all_of(state_->entries, [&](double entry) {
           return std::abs(entry) < 10 / state_->common.tol;
         });
}

void SparseLu::forget_pivots() {
  klu_free_numeric(&state_->numeric, &state_->common);
}

int SparseLu::singular_column() const {
  return state_->common.singular_col;
}

void SparseLu::solve(std::span<double> side) {
  klu_solve(state_->symbolic, state_->numeric, static_cast<int>(side.size()), 1, side.data(),
            &state_->common);
}

}  // namespace fluxlink::circuit
