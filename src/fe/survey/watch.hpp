#pragma once

#include <deque>
#include <mutex>

#include "fe/machine/problem.hpp"

namespace fluxlink::fe {

/// B at the points of some elements, each in its own frame, with three rows for a point. Its slopes
/// with each winding's current follow as further columns, and last that with the rotor's angle.
using Trace = Eigen::MatrixXf;

/// The elements of a machine that a survey is about, and B in them from the latest solves of all
/// sessions. Threads may share it, and the machine must outlive it.
class Watch {
 public:
  Watch(const Problem& watched, Passage::Topic topic);

  const Problem& machine;
  std::vector<std::string> regions;  ///< and the branches of a network
  std::vector<int> elements;         ///< ascending
  std::vector<int> region_of;        ///< by listed element

  /// Whether a trace has the slope with the angle.
  [[nodiscard]] bool has_angle_slopes() const;
  [[nodiscard]] Trace zeros() const;

  void remember(const OperatingPoint& point, std::shared_ptr<const Trace> trace);
  /// Null if that point is not known.
  [[nodiscard]] std::shared_ptr<const Trace> recall(const OperatingPoint& point) const;

 private:
  mutable std::mutex mutex_;
  std::deque<std::pair<OperatingPoint, std::shared_ptr<const Trace>>> traces_;  // the latest first
};

}  // namespace fluxlink::fe
