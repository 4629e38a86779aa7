#pragma once

#include <deque>
#include <future>
#include <map>

#include "fe/position.hpp"
#include "fe/session/field_predictor.hpp"

namespace fluxlink::fe {

/// Solves at one rotor position after another. While one is iterated on, a second thread sets up
/// the one that should come next: in the first period it finds the ordering, and later, when that
/// is known and the field can be foreseen, it factorizes. With one thread the same work is done
/// when it is needed, so the results are the same.
class PositionPipeline {
 public:
  explicit PositionPipeline(const Machine& machine);

  Linearization solve(int index, std::span<const double> currents);

  /// B in the nonlinear elements, from the last solve.
  [[nodiscard]] const std::vector<Vec3>& nonlinear_field() const {
    return recent_.front()->nonlinear_field();
  }

 private:
  void bring_to_front(int index);
  void prepare(int index, std::launch policy);

  const Machine& machine_;
  FieldPredictor predictor_;
  std::map<int, std::vector<int>> orderings_;
  std::deque<std::unique_ptr<Position>> recent_;  // the latest first
  int newest_ = -1;                               // the last position that was set up
  int prepared_index_ = -1;
  bool prepared_has_guess_ = false;
  std::future<std::unique_ptr<Position>> prepared_;
};

}  // namespace fluxlink::fe
