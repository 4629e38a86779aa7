#include "fe/session/position_pipeline.hpp"

#include <algorithm>
#include <utility>

#include "fe/resources.hpp"

namespace fluxlink::fe {

PositionPipeline::PositionPipeline(const Machine& machine)
    : machine_(machine), predictor_(machine.rotor.positions) {
  share_blas_threads(machine.space.unknowns(), machine.rotor.exists() ? 2 : 1);
}

Linearization PositionPipeline::solve(int index, std::span<const double> currents) {
  bring_to_front(index);
  Linearization result = recent_.front()->solve(currents);
  predictor_.record(index, recent_.front()->nonlinear_field());
  return result;
}

void PositionPipeline::prepare(int index, std::launch policy) {
  prepared_index_ = index;
  prepared_has_guess_ = predictor_.remembers(index);
  std::vector<Vec3> guess = prepared_has_guess_ ? predictor_.predict(index) : std::vector<Vec3>();
  prepared_ = std::async(
      policy, [&machine = machine_, index, ordering = orderings_[index], guess = std::move(guess)] {
        auto position = std::make_unique<Position>(machine, index, ordering);
        if (!guess.empty()) position->anticipate(guess);
        return position;
      });
}

void PositionPipeline::bring_to_front(int index) {
  const auto held = std::ranges::find(recent_, index, &Position::index);
  if (held != recent_.end()) {
    std::rotate(recent_.begin(), held, held + 1);
    return;
  }
  // An angle between strips needs two positions, and differences over angle two more.
  const std::size_t kept = machine_.spec.emf == EmfMethod::finite_difference ? 4 : 2;
  if (recent_.size() == kept) recent_.pop_back();
  if (!prepared_.valid() || prepared_index_ != index) prepare(index, std::launch::deferred);
  recent_.push_front(prepared_.get());
  const bool has_guess = prepared_has_guess_;
  if (orderings_[index].empty()) orderings_[index] = recent_.front()->ordering();
  if (const int before = std::exchange(newest_, index); before >= 0) {
    const int positions = machine_.rotor.positions;
    prepare((2 * index - before + positions) % positions,
            thread_limit() > 1 ? std::launch::async : std::launch::deferred);
  }
  if (!has_guess) recent_.front()->anticipate(predictor_.predict(index));
}

}  // namespace fluxlink::fe
