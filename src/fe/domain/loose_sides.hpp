#pragma once

#include <functional>

#include "fe/domain/domain.hpp"
#include "fe/material/material_map.hpp"

// Sides of a sector that a turn takes onto each other, though not node by node.

namespace fluxlink::fe {

/// A point on a face, by the shares of its ascending nodes.
struct OnFace {
  int face;
  std::array<double, 3> shares;
  double distance;  ///< from the point that was looked for
};

/// The nearest point, within `reach`, of the outer faces that are `wanted`.
std::optional<OnFace> nearest_on_faces(const Domain& domain, const Vec3& point, double reach,
                                       const std::function<bool(int face)>& wanted);

/// The power of g, 1 or -1, that lays an outer face on others of its part; or 0.
int power_to_other_side(const Domain& domain, int face);

/// Where a point of a loose side meets the other. Of faces that are about as near, one that is
/// `preferred` is taken. Throws an InputError if the other side does not reach there.
OnFace across_sides(const Domain& domain, int face, const Vec3& point,
                    const std::function<bool(int face)>& preferred = {});

/// The first side's rim edges, each with the nearest of the second's that has the same beyond it.
std::vector<std::array<RimEdge, 2>> pair_side_rims(const Domain& domain);

/// Throws an InputError at `place` if some tetrahedra, which ascend, meet each other across loose
/// sides. No current can cross those.
void refuse_across_loose_sides(const Domain& domain, std::span<const int> tets,
                               const std::string& what, const Place& place);
InputError crossing_error(const Domain& domain, const Vec3& point, const std::string& what,
                          const Place& place);

/// Throws an InputError unless the loose sides cover each other.
void check_loose_sides(const Domain& domain);

/// Behind an outer face.
bool has_iron(const Domain& domain, const MaterialMap& materials, int face);
/// Throws an InputError if iron on one loose side meets none on the other.
void check_iron_on_sides(const Domain& domain, const MaterialMap& materials);

}  // namespace fluxlink::fe
