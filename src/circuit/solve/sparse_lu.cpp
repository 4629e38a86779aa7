#include "circuit/solve/sparse_lu.hpp"

#include <klu.h>

#include <new>

namespace fluxlink::circuit {

struct SparseLu::State {
  klu_common common{};
  klu_symbolic* symbolic = nullptr;
  klu_numeric* numeric = nullptr;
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
  klu_free_numeric(&state_->numeric, &state_->common);
  state_->numeric = klu_factor(column_starts_.data(), rows_.data(), values.data(), state_->symbolic,
                               &state_->common);
  if (state_->common.status < KLU_OK) throw std::bad_alloc();
  return state_->common.status == KLU_OK;
}

int SparseLu::singular_column() const {
  return state_->common.singular_col;
}

void SparseLu::solve(std::span<double> side) {
  klu_solve(state_->symbolic, state_->numeric, static_cast<int>(side.size()), 1, side.data(),
            &state_->common);
}

}  // namespace fluxlink::circuit
