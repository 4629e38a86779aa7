#include "fe/space/edge_space.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "fe/space/joint_builder.hpp"
#include "fe/space/piola.hpp"

namespace fluxlink::fe {
namespace {

template <std::size_t N>
int place_of(const std::array<int, N>& nodes, int node) {
  return static_cast<int>(std::ranges::find(nodes, node) - nodes.begin());
}

}  // namespace

EdgeSpace::EdgeSpace(const Domain& domain, const Curvature& curvature, const Rotor& rotor,
                     const MaterialMap& materials, int order,
                     const std::function<Gauge(int unknowns)>& choose_gauge)
    : Space(order), domain_(domain), rotor_(rotor) {
  const std::span<const Barycentric> points = quadrature_points(order);
  curl_ = {.size = order == 1 ? 6 : 14, .points = static_cast<int>(points.size())};
  const EdgeNumbering numbering = number_edges(domain, rotor, Gauge::tree);
  number(numbering);
  joint_ = join(materials);
  add_springs(joint_, domain, Multiplier::potential, floating_unknowns(numbering));
  unknowns_ = numbered_;
  gauge_ = choose_gauge(unknowns_);
  if (!gauged()) {
    number(number_edges(domain, rotor, gauge_));
    joint_ = join(materials);
  }

  curl_.shapes.reserve(domain.mesh.tets.size() * curl_.size * curl_.points);
  for (int tet = 0; tet < std::ssize(domain.mesh.tets); ++tet) {
    const TetGeometry geometry = tet_geometry(domain.mesh, tet);
    const std::vector<EdgeFunction> basis = functions(tet);
    for (const Barycentric& point : points) {
      curl_.weights.push_back(geometry.volume / curl_.points);
      for (const EdgeFunction& function : basis)
        curl_.shapes.push_back(function.curl(geometry, point));
    }
  }
  bend(curvature, Conserved::flux, curl_);
}

void EdgeSpace::number(EdgeNumbering edges) {
  numbered_ = edges.unknowns;
  parts_ = std::move(edges.dofs);
  if (order() == 2) number_faces();
}

int EdgeSpace::face_part(int face) const {
  return static_cast<int>(domain_.topology.edges.size()) + face;
}

// Faces that can meet take their nodes in the same order, so their functions differ only in sign.
void EdgeSpace::number_faces() {
  const Topology& topology = domain_.topology;
  face_nodes_ = topology.faces;
  parts_.resize(parts_.size() + topology.faces.size());
  for (int face = 0; face < std::ssize(topology.faces); ++face) {
    if (domain_.kind(face) == FaceKind::wall || domain_.kind(face) == FaceKind::second_side)
      continue;
    parts_[face_part(face)] = {numbered_, 1};
    numbered_ += 2;
  }
  for (const FaceImage& pair : domain_.side_pairs()) {
    face_nodes_[pair.to] = pair.nodes;
    parts_[face_part(pair.to)] = {parts_[face_part(pair.from)].index, pair.sign};
  }

  std::map<int, const FaceImage*> left;
  for (const FaceImage& image : rotor_.sliding->next_faces()) left[image.from] = &image;
  while (!left.empty()) {
    const int first = left.begin()->first;
    const FaceImage* image = nullptr;
    do {
      image = left.extract(image == nullptr ? first : image->to).mapped();
      face_nodes_[image->to] = image->carry(topology, face_nodes_[image->from]);
    } while (image->to != first);
    if (face_nodes_[first] == topology.faces[first]) continue;
    throw InputError(
        {domain_.mesh.file},
        fmt::format("the sliding surface's triangle at {} is its own mirror image, "
                    "which order 2 cannot use; put a row of nodes at z = 0",
                    domain_.mesh.describe(domain_.mesh.centre(topology.faces[first]))));
  }
}

std::vector<EdgeFunction> EdgeSpace::functions(int tet) const {
  std::vector<EdgeFunction> basis;
  basis.reserve(14);
  for (const auto [i, j] : edge_corners) basis.push_back({i, j});
  if (order() == 1) return basis;
  for (const int face : domain_.topology.tet_faces[tet]) {
    const auto corner = [&](int k) {
      return place_of(domain_.mesh.tets[tet], face_nodes_[face][k]);
    };
    basis.push_back({corner(0), corner(1), corner(2)});
    basis.push_back({corner(1), corner(2), corner(0)});
  }
  return basis;
}

DofTable EdgeSpace::dofs(Station station) const {
  std::vector<Dof> turned = parts_;
  for (const FaceImage& face : rotor_.sliding->joined_faces(station)) {
    for (const EdgeImage& edge : edge_images(domain_.topology, face))
      turned[edge.from] = parts_[edge.to].times(edge.sign);
    if (order() == 2) turned[face_part(face.from)] = parts_[face_part(face.to)].times(face.sign);
  }
  DofTable table{.unknowns = numbered_, .size = curl_.size};
  table.dofs.reserve(domain_.mesh.tets.size() * curl_.size);
  for (std::size_t tet = 0; tet < domain_.mesh.tets.size(); ++tet) {
    const std::vector<Dof>& seen = rotor_.holds[tet] ? turned : parts_;
    for (const int edge : domain_.topology.tet_edges[tet]) table.dofs.push_back(seen[edge]);
    if (order() == 1) continue;
    for (const int face : domain_.topology.tet_faces[tet]) {
      const Dof first = seen[face_part(face)];
      table.dofs.push_back(first);
      table.dofs.push_back({first.index + std::abs(first.sign), first.sign});
    }
  }
  return table;
}

void EdgeSpace::add_current(const CellField& j, ElementLoad& load) const {
  for (std::size_t k = 0; k < j.tets.size(); ++k) {
    const TetGeometry geometry = tet_geometry(domain_.mesh, j.tets[k]);
    load.elements.push_back(j.tets[k]);
    for (const EdgeFunction& function : functions(j.tets[k])) {
      load.values.push_back(j.values[k].dot(function.integral(geometry)));
    }
  }
}

}  // namespace fluxlink::fe
