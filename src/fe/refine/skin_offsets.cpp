#include "fe/refine/skin_offsets.hpp"

#include <Eigen/Eigenvalues>

#include <algorithm>
#include <set>
#include <utility>

#include "core/signed_sets.hpp"

namespace fluxlink::fe {
namespace {

/// What a node's way inwards must heed.
struct Surroundings {
  std::vector<Vec3> inward;   ///< the normals of the skin
  Mat3 walls = Mat3::Zero();  ///< the sum of n n^T over the faces that it must keep to

  void add(const Surroundings& other, const Mat3& map) {
    for (const Vec3& normal : other.inward) inward.emplace_back(map * normal);
    walls += map * other.walls * map.transpose();
  }
};

/// The shortest that goes 1 or more along each inward normal, by Hildreth's method.
Vec3 way_inwards(const Surroundings& around) {
  constexpr int sweeps = 200;
  constexpr double longest = 3;
  constexpr double least_slope = 0.05;
  const Eigen::SelfAdjointEigenSolver<Mat3> walls(around.walls);
  const auto ways = walls.eigenvectors().leftCols((walls.eigenvalues().array() < 1e-7).count());
  const Mat3 free = ways * ways.transpose();
  Vec3 way = Vec3::Zero();
  std::vector<double> pushes(around.inward.size());
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (std::size_t k = 0; k < pushes.size(); ++k) {
      const Vec3 along = free * around.inward[k];
      if (along.norm() < least_slope) return Vec3::Zero();
      const double more = std::max((1 - along.dot(way)) / along.squaredNorm(), -pushes[k]);
      pushes[k] += more;
      way += more * along;
    }
  }
  const auto leaves = [&](const Vec3& normal) {
    return normal.dot(way) > least_slope * way.norm();
  };
  if (pushes.empty() || !std::ranges::all_of(around.inward, leaves)) return Vec3::Zero();
  return way * std::min(1.0, longest / way.norm());
}

Vec3 inward_normal(const Domain& domain, int face, int tet) {
  const Vec3 normal = area_vector(domain.mesh, domain.topology, face).normalized();
  return domain.topology.face_tets[face][0] == tet ? Vec3(-normal) : normal;
}

std::vector<Surroundings> surroundings_of(const Domain& domain, const Skin& skin) {
  const Topology& topology = domain.topology;
  const auto groups = groups_by_element(domain.mesh.volumes, domain.mesh.tets.size());
  const std::set listed(domain.mesh.triangles.begin(), domain.mesh.triangles.end());
  std::vector<Surroundings> all(domain.mesh.nodes.size());
  for (int tet = 0; tet < std::ssize(skin.inside); ++tet) {
    if (!skin.inside[tet]) continue;
    for (const int face : topology.tet_faces[tet]) {
      const Vec3 normal = inward_normal(domain, face, tet);
      const int other = topology.across(face, tet);
      const bool is_wall =
          other < 0 || groups[other] != groups[tet] || listed.contains(topology.faces[face]);
      for (const int node : topology.faces[face]) {
        if (skin.faces.contains(face)) {
          all[node].inward.push_back(normal);
        } else if (is_wall) {
          all[node].walls += normal * normal.transpose();
        }
      }
    }
  }
  return all;
}

/// The material's nodes on the sector's first side, each with its image, where it goes on beyond.
std::set<std::pair<int, int>> twins_of(const Domain& domain, const std::vector<bool>& inside) {
  const Topology& topology = domain.topology;
  std::set<std::pair<int, int>> twins;
  for (const FaceImage& pair : domain.side_pairs()) {
    if (!inside[topology.face_tets[pair.from][0]] || !inside[topology.face_tets[pair.to][0]])
      continue;
    for (int k = 0; k < 3; ++k) twins.emplace(topology.faces[pair.from][k], pair.nodes[k]);
  }
  return twins;
}

std::vector<Vec3> ways_inwards(const Domain& domain, const Skin& skin) {
  const std::vector<Surroundings> all = surroundings_of(domain, skin);
  std::vector<Vec3> ways(all.size());
  std::ranges::transform(all, ways.begin(), way_inwards);
  for (const auto& [node, image] : twins_of(domain, skin.inside)) {
    Surroundings both = all[node];
    both.add(all[image], domain.symmetry.map(-1));
    ways[node] = all[node].inward.empty() || all[image].inward.empty() ? Vec3(Vec3::Zero())
                                                                       : way_inwards(both);
    ways[image] = domain.symmetry.map(1) * ways[node];
  }
  return ways;
}

/// Whether a tetrahedron keeps too little of its volume when its corners move.
bool is_crushed(const Mesh& mesh, int tet, const std::vector<Vec3>& offsets) {
  constexpr double least_volume = 0.2;
  const TetGeometry geometry = tet_geometry(mesh, tet);
  Mat3 stretch = Mat3::Identity();
  for (int k = 0; k < 4; ++k)
    stretch += offsets[mesh.tets[tet][k]] * geometry.gradients[k].transpose();
  return stretch.determinant() < least_volume;
}

/// Whether the prism between a face and its moved copy leans over, however it is split.
bool is_twisted(const Mesh& mesh, const std::array<int, 3>& face, const Vec3& inward,
                const std::vector<Vec3>& offsets) {
  const auto area = [&](int moved) -> Vec3 {
    const auto at = [&](int k) -> Vec3 {
      return mesh.nodes[face[k]] + (moved >> k & 1) * offsets[face[k]];
    };
    return (at(1) - at(0)).cross(at(2) - at(0));
  };
  const double sign = std::copysign(1, area(0).dot(inward));
  for (int moved = 1; moved < 8; ++moved) {
    for (const int node : face) {
      if (sign * area(moved).dot(offsets[node]) < 0.2 * sign * area(0).dot(offsets[node]))
        return true;
    }
  }
  return false;
}

}  // namespace

Skin::Skin(const Domain& domain, std::vector<bool> is_inside) : inside(std::move(is_inside)) {
  for (int tet = 0; tet < std::ssize(inside); ++tet) {
    if (!inside[tet]) continue;
    for (const int face : domain.topology.tet_faces[tet]) {
      if (const auto beyond = domain.neighbour(tet, face); beyond && !inside[beyond->tet])
        faces[face] = tet;
    }
  }
  SignedSets orbits(domain.mesh.nodes.size());
  for (const auto& [node, image] : twins_of(domain, inside)) orbits.tie(node, image);
  for (int node = 0; node < std::ssize(orbits); ++node) ranks.push_back(orbits.find(node).root);
}

double Skin::mean_depth(const Domain& domain) const {
  double volume = 0;
  double area = 1e-300;
  for (const auto& [face, tet] : faces) {
    volume += tet_geometry(domain.mesh, tet).volume;
    area += area_vector(domain.mesh, domain.topology, face).norm();
  }
  return 3 * volume / area;
}

std::vector<Vec3> Skin::offsets(const Domain& domain, double depth) const {
  std::vector<Vec3> all = ways_inwards(domain, *this);
  for (Vec3& way : all) way *= depth;
  for (;;) {
    std::set<int> too_far;
    const auto hold_back = [&](const auto& nodes) {
      for (const int node : nodes) too_far.insert(ranks[node]);
    };
    for (int tet = 0; tet < std::ssize(inside); ++tet) {
      if (inside[tet] && is_crushed(domain.mesh, tet, all)) hold_back(domain.mesh.tets[tet]);
    }
    for (const auto& [face, tet] : faces) {
      const std::array<int, 3>& corners = domain.topology.faces[face];
      if (is_twisted(domain.mesh, corners, inward_normal(domain, face, tet), all))
        hold_back(corners);
    }
    if (too_far.empty()) return all;
    for (std::size_t node = 0; node < all.size(); ++node) {
      if (too_far.contains(ranks[node])) all[node] *= all[node].norm() < 1e-3 * depth ? 0 : 0.8;
    }
  }
}

}  // namespace fluxlink::fe
