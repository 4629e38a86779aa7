#include "capi/stepped_machine.hpp"

#include <Eigen/LU>

#include <cmath>

#include "core/dense.hpp"

namespace fluxlink::capi {

const SteppedMachine::Trial& SteppedMachine::trial() const {
  if (!trial_) throw std::invalid_argument("there is no trial; call fluxlink_linearize first");
  return *trial_;
}

const Linearization& SteppedMachine::try_point(OperatingPoint point) {
  trial_.reset();
  if (!history_.empty() && point.time <= history_[0].time)
    throw std::invalid_argument("the time must be later than the last accepted one");
  Linearization field = session_->evaluate(open_step_, point);
  trial_ = {std::move(point), std::move(field)};
  return trial_->field;
}

Companion SteppedMachine::companion(int order) const {
  const auto& [point, field] = trial();
  if (order != 1 && order != 2) throw std::invalid_argument("the order must be 1 or 2");
  if (history_.empty())
    throw std::invalid_argument("there is no step yet; accept a linearization of the start first");

  // d(flux)/dt = gain (flux - last flux) - past
  const double step = point.time - history_[0].time;
  double gain = 1 / step;
  Eigen::VectorXd past = Eigen::VectorXd::Zero(std::ssize(field.flux));
  if (order == 2 && history_.size() == 2) {
    const double ratio = step / (history_[0].time - history_[1].time);
    gain = (1 + 2 * ratio) / (1 + ratio) / step;
    past = ratio * ratio / (1 + ratio) / step * (dense(history_[0].flux) - dense(history_[1].flux));
  }
  const auto inductance = dense(field.tangent_inductance);
  RowMatrix impedance = gain * inductance;
  for (int k = 0; k < impedance.rows(); ++k) impedance(k, k) += info_.windings[k].resistance;
  const Eigen::VectorXd emf =
      gain * (dense(field.flux) - dense(history_[0].flux) - inductance * dense(point.currents)) -
      past;
  const RowMatrix conductance = impedance.inverse();
  return {plain_matrix(impedance), plain_vector(emf), plain_matrix(conductance),
          plain_vector(-conductance * emf)};
}

double SteppedMachine::accept(std::span<const double> currents) {
  const auto& [point, field] = trial();
  const Eigen::VectorXd change =
      dense(currents.empty() ? point.currents : currents) - dense(point.currents);
  if (!change.allFinite()) throw std::invalid_argument("every current must be finite");
  if (info_.has_history()) {
    const std::vector<double> losses =
        session_->settle(open_step_, plain_vector(dense(point.currents) + change)).step_losses;
    eddy_loss_ = dense(losses).sum();
  }
  session_->commit(open_step_);
  ++open_step_;
  // The flux that the circuit has integrated. The next step makes up what the field's differs by.
  history_.push_front(
      {point.time, plain_vector(dense(field.flux) + dense(field.tangent_inductance) * change)});
  if (history_.size() > 2) history_.pop_back();
  const double torque = field.torque + dense(field.flux_per_radian).dot(change);
  trial_.reset();
  return torque;
}

}  // namespace fluxlink::capi
