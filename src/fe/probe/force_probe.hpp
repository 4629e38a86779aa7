#pragma once

#include "fe/snapshot.hpp"

namespace fluxlink::fe {

struct Wrench {
  Vec3 force = Vec3::Zero();
  Vec3 torque = Vec3::Zero();
};

/// Force and torque on a body by virtual work: its nodes move, and the layer of air around it
/// deforms at constant flux.
class ForceProbe {
 public:
  /// Throws an InputError unless only air touches the body.
  ForceProbe(const Machine& machine, const std::vector<GroupName>& regions);

  /// On the body and all its images, with the torque about a point.
  [[nodiscard]] Wrench on_all_copies(const Snapshot& snapshot, const Vec3& about) const;
  /// On the meshed body alone; nothing if it is joined to an image.
  [[nodiscard]] std::optional<Wrench> on_meshed_copy(const Snapshot& snapshot,
                                                     const Vec3& about) const;

 private:
  [[nodiscard]] Wrench sum(const Snapshot& snapshot, std::span<const Image> images,
                           const Vec3& about) const;

  std::vector<bool> moves_;  // by node
  std::vector<int> layer_;   // tetrahedra
  bool joined_ = false;
};

}  // namespace fluxlink::fe
