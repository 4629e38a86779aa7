#include "coupling/control/current_trends.hpp"

namespace fluxlink::coupling {
namespace {

/// The way that a current goes and comes back, over its scatter. The crest of a sine gives under 1,
/// and a triangle 7 for each of its cycles in the memory.
constexpr double least_reversal = 2.5;
/// A ripple comes and goes with the duty cycle, so it counts for so many memories once it is seen.
constexpr double persistence = 30;
/// Of the longest way that any current goes.
constexpr double notable = 0.1;
/// The peak of a ripple, over its scatter, with a margin.
constexpr double crest = 4;

}  // namespace

void Ripple::learn(std::span<const Sample> samples, double memory) {
  moments_.resize(samples[0].currents.size());
  for (std::size_t k = 1; k < samples.size(); ++k) {
    const double step = samples[k].time - samples[k - 1].time;
    const double fade = std::exp(-step / memory);
    t_squared_ =
        fade * (t_squared_ - 2 * step * t_ + step * step * weight_) + std::pow(step, 3) / 3;
    t_ = fade * (t_ - step * weight_) - step * step / 2;
    weight_ = fade * weight_ + step;
    for (std::size_t winding = 0; winding < moments_.size(); ++winding) {
      const double from = samples[k - 1].currents[winding];
      const double to = samples[k].currents[winding];
      Moments& sums = moments_[winding];
      sums.times_t =
          fade * (sums.times_t - step * sums.current) - step * step * (2 * from + to) / 6;
      sums.current = fade * sums.current + step * (from + to) / 2;
      sums.squared = fade * sums.squared + step * (from * from + from * to + to * to) / 3;
      sums.travel = fade * sums.travel + std::abs(to - from);
      sums.change = fade * sums.change + to - from;
    }
  }
  double largest = 0;
  for (const Moments& sums : moments_) largest = std::max(largest, sums.travel);
  bool seen = false;
  for (int k = 0; k < std::ssize(moments_); ++k) {
    const double reversal = moments_[k].travel - std::abs(moments_[k].change);
    seen = seen || reversal > std::max(least_reversal * scatter(k), notable * largest);
  }
  // One that rises steeply may not turn back, and still has the ripple of the others.
  for (Moments& sums : moments_) {
    sums.lasts -= samples.back().time - samples[0].time;
    if (seen && sums.travel > notable * largest) sums.lasts = persistence * memory;
  }
}

double Ripple::trend(int winding, double later) const {
  const Moments& sums = moments_[winding];
  const double slope =
      (weight_ * sums.times_t - t_ * sums.current) / (weight_ * t_squared_ - t_ * t_);
  return sums.current / weight_ + slope * (later - t_ / weight_);
}

double Ripple::scatter(int winding) const {
  const Moments& sums = moments_[winding];
  const double now = trend(winding, 0);
  const double slope = (trend(winding, weight_) - now) / weight_;
  return std::sqrt(std::max(sums.squared - now * sums.current - slope * sums.times_t, 0.0) /
                   weight_);
}

std::vector<double> Ripple::reach() const {
  std::vector<double> all;
  for (int k = 0; k < std::ssize(moments_); ++k) {
    if (moments_[k].lasts <= 0) continue;
    all.resize(moments_.size());
    all[k] = crest * scatter(k);
  }
  return all;
}

}  // namespace fluxlink::coupling
