#pragma once

#include "coupling/control/cosimulation.hpp"
#include "coupling/record/outputs.hpp"

namespace fluxlink::coupling {

/// Hands on the pictures of the field that a case asks for. The references must outlive it.
class FieldViewer {
 public:
  /// The case's field_times count from `zero`, and its frames lie from `first_frame` to
  /// `stop_time`.
  FieldViewer(const Cosimulation& run, const RunOutput& output, double zero, double first_frame,
              double stop_time);
  ~FieldViewer() { field_.watch_commits({}); }
  FieldViewer(const FieldViewer&) = delete;
  FieldViewer& operator=(const FieldViewer&) = delete;

  /// Those that fall into the step.
  void show(const Step& step);
  void show_last();
  void keep(const Archive& archive);

 private:
  void show_loss_density(const Step& step);
  /// Nothing if the time is not in the step.
  [[nodiscard]] std::optional<OperatingPoint> point_at(const Step& step, double time) const;

  FieldAccess& field_;
  const RunOutput& output_;
  std::vector<double> picture_times_;
  std::vector<double> frame_times_;
  double first_frame_;
  double stop_time_;
  bool shows_loss_;
  bool can_look_back_;
  double shown_until_ = 0;
  std::vector<double> heat_;  // by cell, at the first frame
  std::optional<OperatingPoint> reached_;
  std::optional<OperatingPoint> strongest_;  // in its currents
};

}  // namespace fluxlink::coupling
