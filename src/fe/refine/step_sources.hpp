#pragma once

#include "fe/refine/residuals.hpp"
#include "fe/refine/split_plan.hpp"
#include "fe/session/history.hpp"

namespace fluxlink::fe {

/// Sums up, over steps in time, what each element's residual does to the energy, to each winding's
/// flux, and to the losses. The arguments must outlive it.
class StepSources {
 public:
  StepSources(const Machine& machine, const Residuals& residuals);

  /// A step that follows the last, as `position` has just solved it. One that does not `count` is
  /// only remembered.
  void follow(Position& position, const TimeLevel& level, const Linearization& field, bool counts);
  /// Takes in the sums of other steps.
  void add(const StepSources& other);

  /// With most weight on what is furthest off.
  [[nodiscard]] std::vector<ElementError> errors() const;
  /// The largest relative error, up to a factor that stays the same from mesh to mesh.
  [[nodiscard]] double size() const { return relative_errors().maxCoeff(); }
  /// In Hz, of the conductors whose surface elements are too deep for their skin; 0 if none are.
  [[nodiscard]] double unresolved_frequency() const;

 private:
  /// The energy, the losses together, or a flux.
  struct Figure {
    std::vector<ElementError> errors;
    double value = 0;
  };

  void blame(Figure& figure, const Residual& cause, const Residual& effect);
  [[nodiscard]] Eigen::ArrayXd relative_errors() const;

  const Machine& machine_;
  const Residuals& residuals_;
  std::vector<Figure> figures_;
  // By conductor, summed over the steps: the loss, that of the rate's slope, and the loss times the
  // skin ratio's square.
  Eigen::ArrayXd watts_;
  Eigen::ArrayXd of_slope_;
  Eigen::ArrayXd skin_;
  FieldAndCurrent last_;
  TimeLevel last_level_;
};

}  // namespace fluxlink::fe
