#pragma once

#include "coupling/estimate/comparison.hpp"
#include "coupling/record/outputs.hpp"

namespace fluxlink::coupling {

/// With eddy currents a model cannot be solved at single points. So both take the same long steps
/// through a run's window, and the error of those steps cancels in their difference. Where the loss
/// is from quicker changes, as of slots, they also take a few short ones.
class EddyPass {
 public:
  EddyPass(const Trail& trail, const RunSummary& summary);

  /// The trail with the inductances of changes as slow as the window, in place of one step's.
  [[nodiscard]] const Trail& trail() const { return trail_; }
  /// That each model takes.
  [[nodiscard]] int steps() const { return static_cast<int>(slow_.size() + quick_.size()); }

  struct Result {
    std::vector<Comparison> comparisons;
    std::vector<double> loss_shares;   ///< by conductor: the share that the second has more
    std::optional<int> too_coarse_in;  ///< a conductor whose skin neither resolves
  };
  [[nodiscard]] Result compare(const FieldModel& first, const FieldModel& second,
                               std::span<const int> connected) const;

 private:
  Trail trail_;
  std::vector<Knot> slow_;
  std::size_t lead_ = 1;  // of those, that only lead up to the window
  std::vector<Knot> quick_;
};

}  // namespace fluxlink::coupling
