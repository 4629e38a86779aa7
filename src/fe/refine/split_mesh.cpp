#include "fe/refine/split_mesh.hpp"

#include <algorithm>
#include <numeric>

#include "fe/mesh/mesh_builder.hpp"

namespace fluxlink::fe {
namespace {

template <std::size_t N>
std::size_t corner_of(const std::array<int, N>& corners, int node) {
  return std::ranges::find(corners, node) - corners.begin();
}

double signed_volume(const std::vector<Vec3>& nodes, const std::array<int, 4>& corners) {
  const auto arm = [&](int k) -> Vec3 { return nodes[corners[k]] - nodes[corners[0]]; };
  return arm(1).cross(arm(2)).dot(arm(3)) / 6;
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

SplitMesh::SplitMesh(const Domain& domain, const Curvature& curvature, std::set<int> tight)
    : domain_(domain),
      tight_(std::move(tight)),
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
  for (const int face : domain.faces_of(FaceKind::sliding)) {
    if (!is_level(domain, face)) add({Triangle::Kind::sliding, topology.faces[face]});
  }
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

double SplitMesh::fullness(int tet) const {
  const auto& [corners, origin, halvings] = tets_[tet];
  return std::ldexp(signed_volume(nodes_, corners), halvings) /
         signed_volume(nodes_, domain_.mesh.tets[origin]);
}

double SplitMesh::swelling(int tet) const {
  const std::array<int, 4>& corners = tets_[tet].corners;
  double least = 1;
  for (const int near : corners) {
    std::vector<Vec3> slopes;  // of the position, with each barycentric coordinate
    for (const int node : corners) {
      Vec3& slope = slopes.emplace_back(nodes_[node]);
      for (const int other : corners)
        slope += 4 * (other == near ? 0.85 : 0.05) * bulge(node, other);
    }
    least = std::min(least, signed_volume(slopes, {0, 1, 2, 3}) / signed_volume(nodes_, corners));
  }
  return least;
}

double SplitMesh::sag_across(int tet, Edge edge) const {
  const std::array<int, 4>& corners = tets_[tet].corners;
  Vec3 largest = Vec3::Zero();
  for (const auto [a, b, c] : face_corners) {
    const Vec3& base = nodes_[corners[a]];
    const Vec3 area = (nodes_[corners[b]] - base).cross(nodes_[corners[c]] - base);
    if (area.norm() > largest.norm()) largest = area;
  }
  return std::abs(bulge(edge[0], edge[1]).dot(largest));
}

// A parabola leaves a circle by more than a sliding surface may.
Vec3 SplitMesh::middle_of(Edge edge) const {
  Vec3 middle = (nodes_[edge[0]] + nodes_[edge[1]]) / 2 + bulge(edge[0], edge[1]);
  const double radius = nodes_[edge[0]].head<2>().norm();
  const auto slides = [&](int k) { return triangles_[k].kind == Triangle::Kind::sliding; };
  if (std::ranges::any_of(triangles_around(edge), slides) &&
      std::abs(nodes_[edge[1]].head<2>().norm() - radius) < 4e-6 * radius)
    middle.head<2>() = radius * middle.head<2>().normalized();
  return middle;
}

bool SplitMesh::crushes_a_tight_one(Edge edge) const {
  return std::ranges::any_of(tets_around(edge), [&](int tet) {
    if (!tight_.contains(tets_[tet].origin)) return false;
    std::vector<Vec3> corners;
    for (const int node : tets_[tet].corners) corners.push_back(nodes_[node]);
    const double whole = signed_volume(corners, {0, 1, 2, 3});
    return std::ranges::any_of(edge, [&](int end) {
      std::vector<Vec3> half = corners;
      half[corner_of(tets_[tet].corners, end)] = middle_of(edge);
      return signed_volume(half, {0, 1, 2, 3}) / whole < 0.15;
    });
  });
}

bool SplitMesh::split(Edge edge) {
  if (tets_around(edge).empty()) return false;
  const auto [image, power] = image_of(edge);
  const Vec3 own = bulge(edge[0], edge[1]);
  const Vec3 of_image = bulge(image[0], image[1]);
  const auto keep = [&, other = image](double share) {
    set_bulge(other[0], other[1], share * of_image);
    set_bulge(edge[0], edge[1], share * own);
    return !crushes_a_tight_one(edge) && !crushes_a_tight_one(other);
  };
  if (!std::ranges::any_of(std::array{1.0, 0.7, 0.4, 0.2, 0.0}, keep)) {
    keep(1);
    return false;
  }
  const Vec3 at = middle_of(edge);
  const int middle = split_tets(edge, at);
  const int its_image = power == 0 ? middle : split_tets(image, domain_.symmetry.map(power) * at);
  split_triangles(edge, middle, its_image);
  if (power != 0) split_triangles(image, its_image, middle);
  return true;
}

// The new edges' bulges are those of the old element's own quadratic shape.
int SplitMesh::split_tets(Edge edge, const Vec3& at) {
  const auto [first, second] = edge;
  const auto middle = static_cast<int>(nodes_.size());
  const Vec3 quarter = (at - (nodes_[first] + nodes_[second]) / 2) / 4;
  const Vec3 halves = bulge(first, second).isZero(0) && quarter.norm() < 1e-9 * length(edge)
                          ? Vec3::Zero()
                          : quarter;
  nodes_.push_back(at);
  eldest_.push_back(std::min(eldest_[first], eldest_[second]));
  tets_at_.emplace_back();
  triangles_at_.emplace_back();
  for (const int tet : tets_around(edge)) {
    for (const int node : tets_[tet].corners) {
      set_bulge(middle, node,
                node == first || node == second
                    ? halves
                    : Vec3((bulge(first, node) + bulge(second, node)) / 2 - halves));
    }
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
