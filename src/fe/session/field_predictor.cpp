#include "fe/session/field_predictor.hpp"

namespace fluxlink::fe {

int FieldPredictor::distance(int from, int to) const {
  return (to - from + positions_ + positions_ / 2) % positions_ - positions_ / 2;
}

std::vector<Vec3> FieldPredictor::predict(int position) const {
  std::vector<Vec3> guess = latest_.field;
  if (remembers(position)) {
    // The field changes as it did over the same strips a period ago.
    const std::vector<Vec3>& there = last_turn_.at(position);
    const std::vector<Vec3>& here = last_turn_.at(latest_.position);
    for (std::size_t k = 0; k < guess.size(); ++k) guess[k] += there[k] - here[k];
  } else if (before_.position >= 0) {
    const double ahead = static_cast<double>(distance(latest_.position, position)) /
                         distance(before_.position, latest_.position);
    if (ahead < 0 || ahead > 2) return guess;
    for (std::size_t k = 0; k < guess.size(); ++k)
      guess[k] += ahead * (guess[k] - before_.field[k]);
  }
  return guess;
}

void FieldPredictor::record(int position, const std::vector<Vec3>& field) {
  constexpr std::size_t most_bytes = std::size_t{200} << 20;
  if (latest_.position >= 0 && position != latest_.position) {
    if (last_turn_.contains(latest_.position) ||
        (last_turn_.size() + 1) * field.size() * sizeof(Vec3) <= most_bytes) {
      last_turn_[latest_.position] = latest_.field;
    }
    before_ = std::move(latest_);
  }
  latest_ = {position, field};
}

}  // namespace fluxlink::fe
