#include "fe/refine/split_mesh.hpp"

#include <Eigen/Eigenvalues>

#include <algorithm>
#include <numeric>

#include "fe/mesh/mesh_builder.hpp"

namespace fluxlink::fe {
namespace {

template <std::size_t N>
int corner_of(const std::array<int, N>& corners, int node) {
  return static_cast<int>(std::ranges::find(corners, node) - corners.begin());
}

std::array<Vec3, 4> places_of(const std::vector<Vec3>& nodes, const std::array<int, 4>& corners) {
  return {nodes[corners[0]], nodes[corners[1]], nodes[corners[2]], nodes[corners[3]]};
}

/// The element keeps its half at the edge's start, and the other half is a new one at the end.
template <class Element>
void halve(int index, SplitMesh::Edge edge, int middle, std::vector<Element>& elements,
           std::vector<std::vector<int>>& at_node) {
  Element other = elements[index];
  auto& corners = elements[index].corners;
  corners[corner_of(corners, edge[1])] = middle;
  other.corners[corner_of(other.corners, edge[0])] = middle;
  std::erase(at_node[edge[1]], index);
  at_node[middle].push_back(index);
  for (const int node : other.corners) at_node[node].push_back(static_cast<int>(elements.size()));
  elements.push_back(other);
}

template <class Element>
std::vector<int> elements_around(SplitMesh::Edge edge, const std::vector<Element>& elements,
                                 const std::vector<std::vector<int>>& at_node) {
  std::vector<int> around = at_node[edge[0]];
  std::erase_if(around,
                [&](int k) { return std::ranges::count(elements[k].corners, edge[1]) == 0; });
  return around;
}

}  // namespace

SplitMesh::SplitMesh(const Domain& domain, const Curvature& curvature,
                     std::map<int, Restraint> restraints)
    : domain_(domain),
      restraints_(std::move(restraints)),
      nodes_(domain.mesh.nodes),
      eldest_(nodes_.size()),
      tets_at_(nodes_.size()),
      triangles_at_(nodes_.size()) {
  const Mesh& mesh = domain.mesh;
  const Topology& topology = domain.topology;
  std::iota(eldest_.begin(), eldest_.end(), 0);
  for (int tet = 0; tet < std::ssize(mesh.tets); ++tet) {
    tets_.push_back({mesh.tets[tet], tet});
    for (const int node : mesh.tets[tet]) tets_at_[node].push_back(tet);
  }
  for (int edge = 0; edge < std::ssize(topology.edges); ++edge)
    set_bulge(topology.edges[edge][0], topology.edges[edge][1], curvature.bulge(edge));
  for (int k = 0; k < std::ssize(mesh.triangles); ++k)
    add({Triangle::Kind::listed, mesh.triangles[k], k});
  for (const FaceImage& pair : domain.side_pairs()) {
    add({Triangle::Kind::side, topology.faces[pair.from], 0, pair.nodes, 1});
    add({Triangle::Kind::side, pair.nodes, 0, topology.faces[pair.from], -1});
  }
  const std::vector<bool> bounds = bounding_faces(domain);
  for (int face = 0; face < std::ssize(bounds); ++face) {
    if (bounds[face]) add({shape_of(face), topology.faces[face]});
  }
}

SplitMesh::Triangle::Kind SplitMesh::shape_of(int face) const {
  const std::array<int, 3>& corners = domain_.topology.faces[face];
  const Vec3 normal = area_vector(domain_.mesh, domain_.topology, face).normalized();
  const double radius = nodes_[corners[0]].head<2>().norm();
  const auto is_round = [&](const Vec3& at) {
    return std::abs(at.head<2>().norm() - radius) < 4e-6 * radius;
  };
  const bool slides = domain_.kind(face) == FaceKind::sliding;
  bool round = !is_level(domain_, face);
  bool flat = true;
  for (int k = 0; k < 3; ++k) {
    const Edge edge = {corners[k], corners[(k + 1) % 3]};
    round = round && is_round(nodes_[edge[0]]) && (slides || is_round(on_parabola(edge)));
    flat = flat && std::abs(bulge(edge[0], edge[1]).dot(normal)) < 1e-7 * length(edge);
  }
  if (round) return Triangle::Kind::cylindrical;
  return flat ? Triangle::Kind::flat : Triangle::Kind::curved;
}

void SplitMesh::add(const Triangle& triangle) {
  for (const int node : triangle.corners)
    triangles_at_[node].push_back(static_cast<int>(triangles_.size()));
  triangles_.push_back(triangle);
}

std::vector<int> SplitMesh::tets_around(Edge edge) const {
  return elements_around(edge, tets_, tets_at_);
}

std::vector<int> SplitMesh::triangles_around(Edge edge) const {
  return elements_around(edge, triangles_, triangles_at_);
}

bool SplitMesh::lies_on(Edge edge, Triangle::Kind kind) const {
  return std::ranges::any_of(triangles_around(edge),
                             [&](int k) { return triangles_[k].kind == kind; });
}

std::vector<Vec3> SplitMesh::free_ways(int node) const {
  if (std::ranges::any_of(tets_at_[node],
                          [&](int tet) { return restraint(tet) == Restraint::frozen; }))
    return {};
  Mat3 held = Mat3::Zero();
  for (const int k : triangles_at_[node]) {
    if (triangles_[k].kind != Triangle::Kind::flat) return {};
    const auto [a, b, c] = triangles_[k].corners;
    const Vec3 normal = (nodes_[b] - nodes_[a]).cross(nodes_[c] - nodes_[a]).normalized();
    held += normal * normal.transpose();
  }
  const Eigen::SelfAdjointEigenSolver<Mat3> normals(held);
  std::vector<Vec3> ways;
  for (int k = 0; k < 3 && normals.eigenvalues()[k] < 1e-12; ++k)
    ways.emplace_back(normals.eigenvectors().col(k));
  return ways;
}

// An edge on the axis may be its own image.
std::pair<SplitMesh::Edge, int> SplitMesh::image_of(Edge edge) const {
  for (const int k : triangles_around(edge)) {
    const Triangle& triangle = triangles_[k];
    if (triangle.kind != Triangle::Kind::side) continue;
    const Edge image = {triangle.image[corner_of(triangle.corners, edge[0])],
                        triangle.image[corner_of(triangle.corners, edge[1])]};
    if (!std::ranges::is_permutation(image, edge)) return {image, triangle.power};
  }
  return {edge, 0};
}

std::vector<SplitMesh::Edge> SplitMesh::with_its_image(Edge edge) const {
  const auto [image, power] = image_of(edge);
  return power == 0 ? std::vector{edge} : std::vector{edge, image};
}

std::vector<int> SplitMesh::tets_to_split(Edge edge) const {
  std::vector<int> tets = tets_around(edge);
  if (const auto [image, power] = image_of(edge); power != 0)
    std::ranges::copy(tets_around(image), std::back_inserter(tets));
  return tets;
}

Vec3 SplitMesh::bulge(int first, int second) const {
  const auto found = bulges_.find({std::min(first, second), std::max(first, second)});
  return found == bulges_.end() ? Vec3::Zero() : found->second;
}

void SplitMesh::set_bulge(int first, int second, const Vec3& value) {
  const Edge edge = {std::min(first, second), std::max(first, second)};
  if (value.isZero(0)) {
    bulges_.erase(edge);
  } else {
    bulges_[edge] = value;
  }
}

double SplitMesh::share_of_origin(int tet) const {
  return std::ldexp(
      signed_volume(places_of(domain_.mesh.nodes, domain_.mesh.tets[tets_[tet].origin])),
      -tets_[tet].halvings);
}

double SplitMesh::fullness(int tet) const {
  return signed_volume(places_of(nodes_, tets_[tet].corners)) / share_of_origin(tet);
}

double SplitMesh::room(int tet) const {
  return curved(tet).least_volume() / std::abs(share_of_origin(tet));
}

SplitMesh::Edge SplitMesh::most_sagging(int tet) const {
  const auto [from, to] = curved(tet).most_sagging();
  return {tets_[tet].corners[from], tets_[tet].corners[to]};
}

CurvedTet SplitMesh::curved(int tet) const {
  const std::array<int, 4>& corners = tets_[tet].corners;
  CurvedTet shape;
  shape.handedness = std::copysign(1, share_of_origin(tet));
  for (int k = 0; k < 4; ++k) {
    shape.corners[k] = nodes_[corners[k]];
    for (int other = 0; other <= k; ++other)
      shape.bulges[k][other] = shape.bulges[other][k] = bulge(corners[k], corners[other]);
  }
  return shape;
}

Vec3 SplitMesh::on_parabola(Edge edge) const {
  return (nodes_[edge[0]] + nodes_[edge[1]]) / 2 + bulge(edge[0], edge[1]);
}

// A parabola leaves a circle by more than an air gap may.
Vec3 SplitMesh::middle_of(Edge edge) const {
  Vec3 middle = on_parabola(edge);
  if (lies_on(edge, Triangle::Kind::cylindrical))
    middle.head<2>() = nodes_[edge[0]].head<2>().norm() * middle.head<2>().normalized();
  return middle;
}

void SplitMesh::round_edges_at(int node) {
  for (const int k : triangles_at_[node]) {
    if (triangles_[k].kind != Triangle::Kind::cylindrical) continue;
    for (const int other : triangles_[k].corners) {
      const Vec3 way = middle_of({node, other}) - (nodes_[node] + nodes_[other]) / 2;
      if (other != node)
        set_bulge(node, other, way.norm() > 1e-9 * length({node, other}) ? way : Vec3::Zero());
    }
  }
}

SplitMesh::Restraint SplitMesh::restraint(int tet) const {
  const auto found = restraints_.find(tets_[tet].origin);
  return found == restraints_.end() ? Restraint::none : found->second;
}

bool SplitMesh::is_restrained(Edge edge) const {
  return std::ranges::any_of(tets_around(edge), [&](int tet) {
    if (restraint(tet) != Restraint::tight) return restraint(tet) == Restraint::frozen;
    const CurvedTet whole = curved(tet);
    return std::ranges::any_of(std::array{0, 1}, [&](int end) {
      const CurvedTet half =
          whole.half(corner_of(tets_[tet].corners, edge[end]),
                     corner_of(tets_[tet].corners, edge[1 - end]), middle_of(edge));
      return half.straight_volume() < 0.15 * whole.straight_volume() ||
             half.least_volume() < 1.5 * Curvature::crushed * half.straight_volume();
    });
  });
}

bool SplitMesh::split(Edge edge) {
  const auto [image, power] = image_of(edge);
  if (tets_around(edge).empty() || is_restrained(edge) || is_restrained(image)) return false;
  const Vec3 at = middle_of(edge);
  const int middle = split_tets(edge, at);
  const int its_image = power == 0 ? middle : split_tets(image, domain_.symmetry.map(power) * at);
  split_triangles(edge, middle, its_image);
  if (power != 0) split_triangles(image, its_image, middle);
  for (const int node : {middle, its_image}) round_edges_at(node);
  return true;
}

int SplitMesh::split_tets(Edge edge, const Vec3& at) {
  const auto [first, second] = edge;
  const auto middle = static_cast<int>(nodes_.size());
  nodes_.push_back(at);
  eldest_.push_back(std::min(eldest_[first], eldest_[second]));
  tets_at_.emplace_back();
  triangles_at_.emplace_back();
  for (const int tet : tets_around(edge)) {
    const std::array<int, 4>& corners = tets_[tet].corners;
    const int cut = corner_of(corners, second);
    const int kept = corner_of(corners, first);
    const std::array<Vec3, 4> bulges = curved(tet).half(kept, cut, at).bulges[cut];
    for (int k = 0; k < 4; ++k) set_bulge(middle, corners[k], bulges[k == cut ? kept : k]);
    ++tets_[tet].halvings;
    halve(tet, edge, middle, tets_, tets_at_);
  }
  set_bulge(first, second, Vec3::Zero());
  return middle;
}

void SplitMesh::split_triangles(Edge edge, int middle, int image_of_middle) {
  for (const int k : triangles_around(edge)) {
    halve(k, edge, middle, triangles_, triangles_at_);
    for (Triangle* half : {&triangles_[k], &triangles_.back()})
      half->image[corner_of(half->corners, middle)] = image_of_middle;
  }
}

Mesh SplitMesh::finish() const {
  const Mesh& old = domain_.mesh;
  MeshBuilder builder(old.file, old.unit);
  std::vector<int> order(nodes_.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int node) { return eldest_[node]; });
  std::vector<int> numbers(nodes_.size());
  for (const int node : order) numbers[node] = builder.add_node(nodes_[node] / old.unit.metres);
  const auto renumbered = [&](auto corners) {
    for (int& node : corners) node = numbers[node];
    return corners;
  };
  const auto volumes = groups_by_element(old.volumes, old.tets.size());
  for (const Tet& tet : tets_) builder.add_tet(renumbered(tet.corners), volumes[tet.origin]);
  const auto surfaces = groups_by_element(old.surfaces, old.triangles.size());
  for (const Triangle& triangle : triangles_) {
    if (triangle.kind == Triangle::Kind::listed)
      builder.add_triangle(renumbered(triangle.corners), surfaces[triangle.origin]);
  }
  builder.name_groups_as(old);
  Mesh mesh = std::move(builder).finish();
  Bulges& bulges = mesh.bulges.emplace();
  for (const auto& [edge, value] : bulges_) {
    Edge ends = renumbered(edge);
    std::ranges::sort(ends);
    bulges[ends] = value;
  }
  return mesh;
}

}  // namespace fluxlink::fe
