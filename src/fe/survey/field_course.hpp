#pragma once

#include "fe/survey/watch.hpp"

namespace fluxlink::fe {

/// B at a watch's points all along a passage. Between two solves it is what a winding's flux is in
/// the coupling, for s from 0 to 1 in time:
///
///     B(s) = H(s) + S(s) (i(s) - p(s))
///
/// p is the straight line between the solves' currents, and S = dB/di is linear in s. H is the
/// cubic through both fields with their slopes. So the currents' ripple shows, though no solve has
/// seen it.
class FieldCourse {
 public:
  /// With a trace for each solved point. The passage must outlive it.
  FieldCourse(const Watch& watch, const Passage& passage,
              std::vector<std::shared_ptr<const Trace>> traces);

  /// B is nearly straight between these.
  [[nodiscard]] const Eigen::VectorXd& times() const { return times_; }
  [[nodiscard]] double angle_at(double time) const;

  struct Block {
    Eigen::MatrixXd b;  ///< three rows for each point, and a column for each time
    /// For each row, the estimated error in the mean square of its rate.
    Eigen::VectorXd square_rate_errors;
  };
  /// Of so many points, from the first on.
  [[nodiscard]] Block block(Eigen::Index first, Eigen::Index points) const;

 private:
  /// From one solve to the next. Its weights take the two traces, side by side, to B.
  struct Leg {
    std::size_t from;
    Eigen::Index first_time;
    Eigen::MatrixXd weights;
    Eigen::VectorXd cubic_term;  ///< the weights of H's
    double share;                ///< of all the time
  };

  void add_leg(std::size_t from, std::vector<double>& times);
  [[nodiscard]] std::vector<double> times_in(double start, double end, double step) const;
  [[nodiscard]] Eigen::VectorXd currents_at(double time) const;
  void guess_rates(std::vector<Eigen::MatrixXd>& traces) const;

  const Passage& passage_;
  bool has_angle_slopes_;
  std::vector<std::shared_ptr<const Trace>> traces_;
  std::vector<Leg> legs_;
  Eigen::VectorXd times_;
};

}  // namespace fluxlink::fe
