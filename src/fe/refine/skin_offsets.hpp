#pragma once

#include "fe/domain/domain.hpp"

namespace fluxlink::fe {

/// The surface of one material, and how far its nodes can be pushed inwards.
struct Skin {
  /// `inside` tells of each tetrahedron whether it is of that material.
  Skin(const Domain& domain, std::vector<bool> inside);

  std::vector<bool> inside;
  /// Its faces, each with the tetrahedron behind it. The mesh's outer faces are none, unless they
  /// are a sector's sides with something else beyond.
  std::map<int, int> faces;
  /// By node. It is the same for a node and its image on a sector's other side.
  std::vector<int> ranks;

  /// Of the tetrahedra behind its faces, by their area.
  [[nodiscard]] double mean_depth(const Domain& domain) const;

  /// By node, a way that takes all its faces `depth` inwards, or less where elements would be
  /// crushed. It keeps to the material's other faces, and is zero where there is no such way.
  [[nodiscard]] std::vector<Vec3> offsets(const Domain& domain, double depth) const;
};

}  // namespace fluxlink::fe
