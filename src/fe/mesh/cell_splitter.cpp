#include "fe/mesh/cell_splitter.hpp"

#include <algorithm>
#include <limits>
#include <set>

namespace fluxlink::fe {
namespace {

using Triangle = std::array<int, 3>;
using Quadrangle = std::array<int, 4>;  // a triangle repeats a corner
using Tet = std::array<int, 4>;

// Each goes anticlockwise as seen from outside a right-handed cell.
constexpr Quadrangle pyramid_faces[] = {
    {0, 3, 2, 1}, {0, 1, 4, 4}, {1, 2, 4, 4}, {2, 3, 4, 4}, {3, 0, 4, 4}};
constexpr Quadrangle prism_faces[] = {
    {0, 2, 1, 1}, {3, 4, 5, 5}, {0, 1, 4, 3}, {1, 2, 5, 4}, {2, 0, 3, 5}};
constexpr Quadrangle hexahedron_faces[] = {{0, 3, 2, 1}, {4, 5, 6, 7}, {0, 1, 5, 4},
                                           {1, 2, 6, 5}, {2, 3, 7, 6}, {3, 0, 4, 7}};

std::vector<Quadrangle> faces_of(const Cell& cell) {
  using Faces = std::span<const Quadrangle>;
  const Faces local = cell.size() == 5   ? Faces(pyramid_faces)
                      : cell.size() == 6 ? Faces(prism_faces)
                                         : Faces(hexahedron_faces);
  std::vector<Quadrangle> faces;
  for (const auto [a, b, c, d] : local)
    faces.push_back({cell.at(a), cell.at(b), cell.at(c), cell.at(d)});
  return faces;
}

template <class Corners>
Corners ascending(Corners corners) {
  std::ranges::sort(corners);
  return corners;
}

template <class Corners>
bool has(const Corners& corners, int node) {
  return std::ranges::find(corners, node) != corners.end();
}

template <class Corners>
bool all_differ(Corners corners) {
  std::ranges::sort(corners);
  return std::ranges::adjacent_find(corners) == corners.end();
}

template <class Corners>
Vec3 middle_of(const std::vector<Vec3>& nodes, const Corners& corners) {
  Vec3 sum = Vec3::Zero();
  for (const int node : corners) sum += nodes[node];
  return sum / static_cast<double>(corners.size());
}

/// The corners that the rule puts first, ascending: one, or two that are images in z = 0.
std::vector<int> first_corners(const std::vector<Vec3>& nodes, const Quadrangle& corners) {
  double tolerance = std::numeric_limits<double>::infinity();
  for (int k = 0; k < 4; ++k)
    tolerance =
        std::min(tolerance, 1e-3 * (nodes[corners[k]] - nodes[corners[(k + 1) % 4]]).norm());
  std::vector<int> left(corners.begin(), corners.end());
  std::ranges::sort(left);
  const Vec3 around = Vec3::UnitZ().cross(middle_of(nodes, left)).normalized();
  const auto keep_least = [&](const auto& measure) {
    const double least = measure(*std::ranges::min_element(left, {}, measure));
    std::erase_if(left, [&](int node) { return measure(node) > least + tolerance; });
  };
  keep_least([&](int node) { return std::abs(nodes[node].z()); });
  keep_least([&](int node) { return nodes[node].head<2>().norm(); });
  keep_least([&](int node) { return nodes[node].dot(around); });
  return left;
}

/// No face of a surface of revolution is one, and no face across z.
bool may_be_a_sector_side(const std::vector<Vec3>& nodes, const Quadrangle& corners) {
  const Vec3 normal =
      (nodes[corners[2]] - nodes[corners[0]]).cross(nodes[corners[3]] - nodes[corners[1]]);
  const Vec3 around = Vec3::UnitZ().cross(middle_of(nodes, corners));
  return std::abs(normal.dot(around)) > 0.1 * normal.norm() * around.norm();
}

/// The tetrahedra from a node to the triangles that do not have it.
struct Cone {
  Cone(const std::vector<Vec3>& nodes, int apex, const std::vector<Triangle>& surface) {
    double least = std::numeric_limits<double>::infinity();
    double most = -least;
    for (const Triangle& triangle : surface) {
      if (has(triangle, apex)) continue;
      const auto arm = [&](int k) -> Vec3 { return nodes[triangle[k]] - nodes[apex]; };
      const double volume = arm(0).dot(arm(1).cross(arm(2)));
      least = std::min(least, volume);
      most = std::max(most, volume);
      tets.push_back({apex, triangle[0], triangle[1], triangle[2]});
    }
    if (!tets.empty() && least * most > 0) evenness = std::min(least / most, most / least);
  }

  std::vector<Tet> tets;
  double evenness = 0;  ///< the least volume over the largest; 0 if they overlap
};

}  // namespace

CellSplitter::CellSplitter(std::vector<Vec3>& nodes, std::span<const Cell> cells,
                           std::span<const Tet> tets)
    : nodes_(nodes) {
  std::map<Quadrangle, Quadrangle> outer;
  for (const Cell& cell : cells) {
    for (const Quadrangle& face : faces_of(cell)) {
      if (all_differ(face) && outer.erase(ascending(face)) == 0) outer[ascending(face)] = face;
    }
  }
  for (const auto& [key, face] : outer) hubs_[key] = -1;
  follow(tets);
  for (auto& [key, hub] : hubs_) {
    const Quadrangle& face = outer[key];
    if (hub >= 0 || first_corners(nodes_, face).size() == 1 || !may_be_a_sector_side(nodes_, face))
      continue;
    hub = static_cast<int>(nodes_.size());
    nodes_.push_back(middle_of(nodes_, key));
  }
}

// Of a quadrangle's corners, those on the diagonal are in both triangles.
void CellSplitter::follow(std::span<const Tet> tets) {
  std::vector<bool> outer(nodes_.size());
  for (const auto& [corners, hub] : hubs_) {
    for (const int node : corners) outer[node] = true;
  }
  const auto without = [](const Quadrangle& corners, int k) {
    return ascending(Triangle{corners[(k + 1) % 4], corners[(k + 2) % 4], corners[(k + 3) % 4]});
  };
  std::set<Triangle> given;
  for (const Tet& tet : tets) {
    for (int k = 0; k < 4; ++k) {
      const Triangle face = without(tet, k);
      if (outer[face[0]] && outer[face[1]] && outer[face[2]]) given.insert(face);
    }
  }
  for (auto& [corners, hub] : hubs_) {
    std::vector<int> on_diagonal;
    for (int k = 0; k < 4; ++k) {
      if (!given.contains(without(corners, k))) on_diagonal.push_back(corners[k]);
    }
    if (on_diagonal.size() == 2) hub = on_diagonal[0];
  }
}

int CellSplitter::hub_of(const Quadrangle& corners) const {
  if (!all_differ(corners)) return corners[0];
  const auto found = hubs_.find(ascending(corners));
  if (found != hubs_.end() && found->second >= 0) return found->second;
  return std::ranges::min(first_corners(nodes_, corners), {},
                          [&](int node) { return nodes_[node].z(); });
}

std::vector<Triangle> CellSplitter::triangles(const Quadrangle& corners) const {
  const int hub = hub_of(corners);
  std::vector<Triangle> fan;
  for (int k = 0; k < 4; ++k) {
    const Triangle triangle = {hub, corners[k], corners[(k + 1) % 4]};
    if (all_differ(triangle)) fan.push_back(triangle);
  }
  return fan;
}

std::vector<Tet> CellSplitter::split(const Cell& cell) {
  constexpr double least_evenness = 1e-9;
  std::vector<Triangle> surface;
  std::set<int> apexes(cell.begin(), cell.end());
  const std::vector<int> corners(apexes.begin(), apexes.end());
  for (const Quadrangle& face : faces_of(cell)) {
    for (const Triangle& triangle : triangles(face)) {
      surface.push_back(triangle);
      // From such a corner, the triangle would be the base of a flat tetrahedron.
      std::erase_if(apexes, [&](int node) { return has(face, node) && !has(triangle, node); });
    }
  }
  std::vector<Tet> best;
  double evenness = least_evenness;
  for (const int apex : apexes) {
    Cone cone(nodes_, apex, surface);
    if (cone.evenness <= 1.001 * evenness) continue;
    evenness = cone.evenness;
    best = std::move(cone.tets);
  }
  if (!best.empty()) return best;
  nodes_.push_back(middle_of(nodes_, corners));
  const Cone cone(nodes_, static_cast<int>(nodes_.size()) - 1, surface);
  return cone.evenness > least_evenness ? cone.tets : best;
}

}  // namespace fluxlink::fe
