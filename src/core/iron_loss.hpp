#pragma once

#include <span>

#include "fluxlink/survey.hpp"

namespace fluxlink {

inline void add_loss(IronLoss& sum, const IronLoss& loss, double weight = 1) {
  for (const auto part : {&IronLoss::hysteresis, &IronLoss::eddy, &IronLoss::excess})
    sum.*part += weight * loss.*part;
}

inline IronLoss sum_of(std::span<const IronLoss> regions) {
  IronLoss sum;
  for (const IronLoss& loss : regions) add_loss(sum, loss);
  return sum;
}

}  // namespace fluxlink
