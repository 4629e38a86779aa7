#pragma once

#include "fe/probe/field_probe.hpp"
#include "fe/refine/split_plan.hpp"

namespace fluxlink::fe {

/// Where the two formulations' differences at one point come from, by tetrahedron.
struct ErrorSources {
  ErrorSources() = default;
  /// Both are at order 2, off any strips and with their slopes, which this takes.
  ErrorSources(Snapshot& vector, Snapshot& scalar);

  Eigen::ArrayXd joules;   ///< their disagreement
  Eigen::ArrayXXd webers;  ///< a column for each winding: the slope of that with its current
  std::vector<Eigen::Matrix3f> variations;  ///< as in ElementError
  Eigen::ArrayXd flux;
  double work = 0;  ///< the energy or the coenergy, whichever is more
  /// Of the joules, what a free interface hides from the gap between the two coenergies.
  double interface_share = 0;
};

/// Over all points, with most weight on what is furthest off: the energy, or a winding's flux.
std::vector<ElementError> weigh(std::span<const ErrorSources> points);

/// Gives `weight` of the errors' sum to what they should do to B at the `spots`, with the rotor at
/// that angle.
void weigh_for_spots(std::vector<ElementError>& errors, const Machine& machine, double angle,
                     std::span<const Spot> spots, double weight);

}  // namespace fluxlink::fe
