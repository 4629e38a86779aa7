#include "fe/domain/curvature.hpp"

#include <Eigen/Eigenvalues>

#include <algorithm>
#include <set>
#include <utility>

#include "core/signed_sets.hpp"
#include "fe/mesh/quadrature.hpp"

namespace fluxlink::fe {
namespace {

/// The angle that a face spans around z, if it could be a facet of a cylinder about z; else 0.
double span_as_facet(const Domain& domain, int face) {
  constexpr double widest = 21 * degree;  // what has under 18 sides is meant as a polygon
  const std::array<int, 3>& corners = domain.topology.faces[face];
  const auto flat = [&](int k) { return domain.mesh.nodes[corners[k % 3]].head<2>(); };
  const double radius = flat(0).norm();
  double span = 0;
  for (int k = 0; k < 3; ++k) {
    if (std::abs(flat(k).norm() - radius) > 4e-6 * radius) return 0;
    span = std::max(span, (flat(k) - flat(k + 1)).norm() / radius);
  }
  return span < widest && !is_level(domain, face) ? span : 0;
}

Vec3 bubble_gradient(const TetGeometry& geometry, int edge, const Barycentric& l) {
  const auto [i, j] = edge_corners[edge];
  return 4 * (l[i] * geometry.gradients[j] + l[j] * geometry.gradients[i]);
}

}  // namespace

std::vector<bool> bounding_faces(const Domain& domain) {
  const auto memberships = groups_by_element(domain.mesh.volumes, domain.mesh.tets.size());
  std::vector<bool> bounds;
  bounds.reserve(domain.topology.faces.size());
  for (const auto [first, second] : domain.topology.face_tets)
    bounds.push_back(second < 0 || memberships[first] != memberships[second]);
  return bounds;
}

bool is_level(const Domain& domain, int face) {
  return area_vector(domain.mesh, domain.topology, face).normalized().head<2>().norm() < 1e-3;
}

Curvature::Curvature(const Domain& domain, std::span<const int> sliding, bool rounded)
    : domain_(&domain) {
  const std::optional<Bulges>& given = domain.mesh.bulges;
  if (!given && !rounded) return;
  const std::vector<bool> bounds = bounding_faces(domain);
  for (const std::array<int, 2>& edge : domain.topology.edges)
    bulges_.emplace_back(given && given->contains(edge) ? given->at(edge) : Vec3::Zero());
  if (!given) round_cylinders(bounds);
  for (const int face : sliding) {
    if (!is_level(domain, face)) round_edges_of(face);
  }
  std::vector<Vec3> other = bulges_;
  make_room(bounds);
  if (!any_is_crushed()) return;
  // Making room can crush a thin element of a mesh that was sound as it came.
  bulges_.swap(other);
  if (!any_is_crushed()) return;
  bulges_.swap(other);
  flatten_the_crushed(bounds);
}

bool Curvature::any_is_crushed() const {
  for (int tet = 0; tet < std::ssize(domain_->mesh.tets); ++tet) {
    if (swelling(tet).first <= crushed) return true;
  }
  return false;
}

// A flat face that is one element wide has its corners on a cylinder too. So it takes neighbours
// that go on around z.
void Curvature::round_cylinders(const std::vector<bool>& bounds) {
  const Topology& topology = domain_->topology;
  std::vector<int> facets;
  SignedSets patches(topology.edges.size());
  for (int face = 0; face < std::ssize(bounds); ++face) {
    if (!bounds[face] || span_as_facet(*domain_, face) == 0) continue;
    facets.push_back(face);
    const std::array<int, 3> edges = topology.face_edges(face);
    for (const int edge : edges) patches.tie(edge, edges[0]);
  }
  const auto patch_of = [&](int face) { return patches.find(topology.face_edges(face)[0]).root; };
  std::map<int, std::set<long>> directions;
  for (const int face : facets) {
    for (const int node : topology.faces[face]) {
      const Vec3& at = domain_->mesh.nodes[node];
      directions[patch_of(face)].insert(std::lround(1e3 * std::atan2(at.y(), at.x())));
    }
  }
  for (const int face : facets) {
    if (directions[patch_of(face)].size() > 2) round_edges_of(face);
  }
}

// An edge that the mesh has curved along the profile of a surface of revolution keeps that.
void Curvature::round_edges_of(int face) {
  const Mesh& mesh = domain_->mesh;
  for (const int edge : domain_->topology.face_edges(face)) {
    const std::array<int, 2>& ends = domain_->topology.edges[edge];
    const double first = mesh.nodes[ends[0]].head<2>().norm();
    const double second = mesh.nodes[ends[1]].head<2>().norm();
    const Eigen::Vector2d middle = mesh.centre(ends).head<2>();
    if (!bulges_[edge].isZero(0) || middle.norm() < (first + second) / 4) continue;
    bulges_[edge].head<2>() = ((first + second) / 2 / middle.norm() - 1) * middle;
  }
}

// An edge on a flat face may move within it. Those on a sector's sides stay, to remain alike.
void Curvature::make_room(const std::vector<bool>& bounds) {
  constexpr int sweeps = 12;
  constexpr double strained = 0.1;
  const Topology& topology = domain_->topology;
  std::vector<Mat3> held(bulges_.size(), Mat3::Zero());
  for (int face = 0; face < std::ssize(bounds); ++face) {
    if (!bounds[face]) continue;
    const std::array<int, 3> edges = topology.face_edges(face);
    const FaceKind kind = domain_->kind(face);
    const bool on_side = kind >= FaceKind::first_side && kind <= FaceKind::second_loose;
    const Vec3 normal = area_vector(domain_->mesh, topology, face).normalized();
    for (const int edge : edges) {
      held[edge] += on_side || !bulges_[edge].isZero(0) ? Mat3(Mat3::Identity())
                                                        : Mat3(normal * normal.transpose());
    }
  }
  std::vector<std::vector<int>> around(bulges_.size());
  for (int tet = 0; tet < std::ssize(topology.tet_edges); ++tet) {
    for (const int edge : topology.tet_edges[tet]) around[edge].push_back(tet);
  }
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    std::set<int> edges;
    for (int tet = 0; tet < std::ssize(topology.tet_edges); ++tet) {
      if (const auto [least, most] = swelling(tet); least < 1 - strained || most > 1 + strained)
        edges.insert(topology.tet_edges[tet].begin(), topology.tet_edges[tet].end());
    }
    for (const int edge : edges) {
      Eigen::SelfAdjointEigenSolver<Mat3> normals;
      normals.computeDirect(held[edge]);
      const auto count = (normals.eigenvalues().array() < 1e-7).count();
      const auto ways = normals.eigenvectors().leftCols(count);
      if (count > 1) relax(edge, around[edge], ways * ways.transpose());
    }
  }
}

// To the least sum of the squares of the motion's gradient, which thin elements count most in.
void Curvature::relax(int edge, std::span<const int> tets, const Mat3& free) {
  Vec3 pull = Vec3::Zero();
  double stiffness = 0;
  for (const int tet : tets) {
    const std::array<int, 6>& edges = domain_->topology.tet_edges[tet];
    const auto own = static_cast<int>(std::ranges::find(edges, edge) - edges.begin());
    const TetGeometry geometry = tet_geometry(domain_->mesh, tet);
    for (const Barycentric& l : quadrature_points(2)) {
      const Vec3 gradient = bubble_gradient(geometry, own, l);
      pull -= (stretch(tet, l) - Mat3::Identity()) * gradient;
      stiffness += gradient.squaredNorm();
    }
  }
  bulges_[edge] += free * pull / stiffness;
}

void Curvature::flatten_the_crushed(const std::vector<bool>& bounds) {
  const std::vector<Vec3> before = bulges_;
  for (bool changed = true; std::exchange(changed, false);) {
    for (int tet = 0; tet < std::ssize(domain_->mesh.tets); ++tet) {
      if (swelling(tet).first > crushed) continue;
      for (const int edge : domain_->topology.tet_edges[tet]) bulges_[edge] *= 0.8;
      changed = true;
    }
  }
  const Topology& topology = domain_->topology;
  double most = 0;
  for (int face = 0; face < std::ssize(bounds); ++face) {
    if (!bounds[face]) continue;
    const Vec3 area = area_vector(domain_->mesh, topology, face);
    for (const int edge : topology.face_edges(face)) {
      const double lost = std::abs((before[edge] - bulges_[edge]).dot(area));
      if (lost <= std::max(most, 1e-3 * std::pow(area.norm(), 1.5))) continue;
      most = lost;
      flattened_at_ = domain_->mesh.centre(topology.edges[edge]);
    }
  }
}

std::pair<double, double> Curvature::swelling(int tet) const {
  std::pair range{1.0, 1.0};
  if (!bends(tet)) return range;
  for (int corner = 0; corner < 4; ++corner) {
    Barycentric l = {0.05, 0.05, 0.05, 0.05};
    l[corner] = 0.85;
    const double factor = stretch(tet, l).determinant();
    range = {std::min(range.first, factor), std::max(range.second, factor)};
  }
  return range;
}

bool Curvature::bends(int tet) const {
  return !bulges_.empty() && std::ranges::any_of(domain_->topology.tet_edges[tet], [&](int edge) {
    return !bulges_[edge].isZero(0);
  });
}

Mat3 Curvature::stretch(int tet, const Barycentric& l) const {
  Mat3 jacobian = Mat3::Identity();
  if (!bends(tet)) return jacobian;
  const TetGeometry geometry = tet_geometry(domain_->mesh, tet);
  for (int k = 0; k < 6; ++k) {
    jacobian +=
        bulges_[domain_->topology.tet_edges[tet][k]] * bubble_gradient(geometry, k, l).transpose();
  }
  return jacobian;
}

}  // namespace fluxlink::fe
