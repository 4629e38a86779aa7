#include "fe/session/field_memory.hpp"

#include <algorithm>

#include "core/constants.hpp"
#include "core/dense.hpp"

namespace fluxlink::fe {

void FieldMemory::add(const OperatingPoint& point, std::span<const Vec3> field, int points) {
  constexpr std::size_t most_entries = 500;
  constexpr std::size_t most_values = 8 << 20;
  if (field.empty()) return;
  Entry entry{point, points};
  entry.field.reserve(field.size());
  for (const Vec3& b : field) entry.field.emplace_back(b.cast<float>());
  const std::lock_guard lock(mutex_);
  if (entries_.size() > std::min(most_entries, most_values / field.size())) entries_.pop_front();
  entries_.push_back(std::move(entry));
}

std::vector<Vec3> FieldMemory::recall(const OperatingPoint& point, double period,
                                      int points) const {
  const auto distance = [&](const Entry& entry) {
    const auto here = dense(point.currents);
    const auto there = dense(entry.point.currents);
    const double turn = period > 0 ? std::remainder(entry.point.angle - point.angle, period) : 0;
    return (here - there).norm() / (here.norm() + there.norm() + 1e-300) +
           (period > 0 ? 2 * pi * std::abs(turn) / period : 0);
  };
  const std::lock_guard lock(mutex_);
  if (entries_.empty()) return {};
  const Entry& nearest = *std::ranges::min_element(entries_, {}, distance);
  std::vector<Vec3> field;
  for (std::size_t first = 0; first < nearest.field.size(); first += nearest.points) {
    Vec3 mean = Vec3::Zero();
    for (int k = 0; k < nearest.points; ++k)
      mean += nearest.field[first + k].cast<double>() / nearest.points;
    for (int k = 0; k < points; ++k)
      field.push_back(points == nearest.points ? nearest.field[first + k].cast<double>() : mean);
  }
  return field;
}

}  // namespace fluxlink::fe
