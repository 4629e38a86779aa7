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

  /// They start from the static field, and the first `lead` of them only lead up to the rest.
  struct Steps {
    std::vector<Knot> knots;
    std::size_t lead;
  };
  /// The long ones, and then the short ones if there are any.
  [[nodiscard]] const std::vector<Steps>& runs() const { return runs_; }
  /// That each model takes.
  [[nodiscard]] int steps() const;

  /// By run and step.
  using Fields = std::vector<std::vector<Linearization>>;
  [[nodiscard]] Fields step_through(const FieldModel& model) const;

  struct Result {
    std::vector<Comparison> comparisons;
    std::vector<double> loss_shares;   ///< by conductor: the share that the second has more
    double skin_ratio = 0;             ///< the worst of the first model
    std::optional<int> too_coarse_in;  ///< a conductor whose skin neither resolves
  };
  [[nodiscard]] Result compare(const Fields& first, const Fields& second,
                               std::span<const int> connected) const;

 private:
  Trail trail_;
  std::vector<Steps> runs_;
};

}  // namespace fluxlink::coupling
