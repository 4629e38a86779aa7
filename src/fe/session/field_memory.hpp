#pragma once

#include <deque>
#include <mutex>

#include "fe/vector.hpp"
#include "fluxlink/field_model.hpp"

namespace fluxlink::fe {

/// B in the nonlinear elements, from the latest solves of all sessions of a model. Another model of
/// the same mesh starts from it. Threads may share it.
class FieldMemory {
 public:
  /// `points` is their number in each element.
  void add(const OperatingPoint& point, std::span<const Vec3> field, int points);
  /// Of the nearest solve, with so many points in each element; empty if there is none. The
  /// `period` is 0 with no rotor.
  [[nodiscard]] std::vector<Vec3> recall(const OperatingPoint& point, double period,
                                         int points) const;

 private:
  struct Entry {
    OperatingPoint point;
    int points;
    std::vector<Eigen::Vector3f> field;
  };

  mutable std::mutex mutex_;
  std::deque<Entry> entries_;
};

}  // namespace fluxlink::fe
