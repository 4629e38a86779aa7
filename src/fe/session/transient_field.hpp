#pragma once

#include "fe/session/hastener.hpp"
#include "fe/session/position_pipeline.hpp"
#include "fe/session/skin.hpp"

namespace fluxlink::fe {

/// A session's field with eddy currents; see FieldSession for the calls. All stops of an angle
/// take the step from the same history, and the conductors get the mean.
/// The arguments must outlive it.
class TransientField {
 public:
  TransientField(const Problem& machine, PositionPipeline& positions)
      : machine_(machine), positions_(positions), history_(machine), skin_(machine) {}

  Linearization evaluate(OperatingPoint point);
  EddyCurrents settle(std::span<const double> currents);
  void commit();
  void hasten(double period, std::vector<int> held);
  [[nodiscard]] FieldPicture picture(OperatingPoint point);

  [[nodiscard]] std::vector<double> save() const { return history_.save(); }
  void restore(std::span<const double> saved);

  /// Of the last evaluation, until it is committed.
  [[nodiscard]] const TimeLevel& level() const { return trial_.level; }
  /// B in the nonlinear elements, from the last evaluation.
  [[nodiscard]] const std::vector<Vec3>& nonlinear_field() const { return trial_.iron; }

 private:
  struct Trial {
    Linearization field;
    TimeLevel level;
    VectorXd shift;  ///< by the hastener, which the level's c does not have yet; or empty
    std::vector<double> currents;  ///< that the level is for
    /// The derivatives by the currents: of each of the level's potentials, of c, and of M c.
    std::vector<Eigen::MatrixXd> responses;
    Eigen::MatrixXd c_response;
    Eigen::MatrixXd weighted_response;
    std::vector<double> diffusion_times;
    std::vector<Vec3> iron;
  };

  [[nodiscard]] Trial solve(const OperatingPoint& point);
  [[nodiscard]] EddyCurrents eddy_currents() const;

  const Problem& machine_;
  PositionPipeline& positions_;
  History history_;
  SkinGauge skin_;
  Trial trial_;
  std::unique_ptr<Hastener> hastener_;
};

}  // namespace fluxlink::fe
