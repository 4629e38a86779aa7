#pragma once

#include <algorithm>
#include <cmath>
#include <deque>

namespace fluxlink::coupling {

/// Finds the step at which an error of fourth order has the size that is allowed.
class StepSizer {
 public:
  /// `error` is a share of what is allowed. Only the last `memory` steps count.
  void record(double step, double error, std::size_t memory) {
    constants_.push_back(error / std::pow(step, 4));
    while (constants_.size() > memory) constants_.pop_front();
  }

  /// For the RMS of those steps' errors.
  [[nodiscard]] double step() const {
    double squares = 0;
    for (const double constant : constants_) squares += constant * constant;
    return std::pow(squares / static_cast<double>(constants_.size()), -0.125);
  }

 private:
  std::deque<double> constants_;
};

}  // namespace fluxlink::coupling
