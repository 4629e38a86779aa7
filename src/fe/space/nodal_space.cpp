#include "fe/space/nodal_space.hpp"

#include <fmt/core.h>

#include "fe/seam/circuits.hpp"
#include "fe/space/edge_functions.hpp"
#include "fe/space/piola.hpp"

namespace fluxlink::fe {

/// Calls visit(part, its image, sign).
template <class Visit>
void NodalSpace::for_each_pair(const std::vector<FaceImage>& images, const Visit& visit) const {
  for (const FaceImage& of_a : images) {
    const FaceImage image = for_strength(domain_, of_a);
    for (int k = 0; k < 3; ++k)
      visit(domain_.topology.faces[image.from][k], image.nodes[k], image.sign);
    if (order() == 1) continue;
    for (const EdgeImage& edge : edge_images(domain_.topology, image))
      visit(edge_part(edge.from), edge_part(edge.to), image.sign);
  }
}

NodalSpace::NodalSpace(const Domain& domain, const Curvature& curvature, const Rotor& rotor,
                       const MaterialMap& materials, int order, const NetworkSpec& network)
    : Space(order), domain_(domain), rotor_(rotor), network_(network, domain, rotor.faces) {
  if (!network.exists())
    holes_ = static_cast<int>(
        curl_.emplace(domain, number_edges_for_strength(domain, rotor)).free_fields().size());
  if (holes_ > most_coefficients - 10) {
    throw InputError(
        {domain.mesh.file},
        fmt::format(
            "the mesh goes around {} holes, and the scalar formulation takes {}; mesh them too",
            holes_, most_coefficients - 10));
  }
  SignedSets sets = tie_parts(false);
  const std::vector<int> floating = ground(sets);
  parts_ = number(std::move(sets));
  joint_ = join(materials, floating);

  gradient_ = {.size = (order == 1 ? 4 : 10) + holes_,
               .points = static_cast<int>(quadrature_points(order).size())};
  add_tetrahedra();
  bend(curvature, Conserved::circulation, gradient_);
  for (const NetworkSpec::Branch& branch : network.branches) {
    for (int point = 0; point < gradient_.points; ++point) {
      gradient_.weights.push_back(branch.length * branch.section / gradient_.points);
      const Vec3 along = Vec3::UnitX() / branch.length;
      gradient_.shapes.insert(gradient_.shapes.end(),
                              {-along, along, Vec3::UnitY() / branch.length});
      gradient_.shapes.insert(gradient_.shapes.end(), gradient_.size - 3, Vec3::Zero());
    }
  }
}

void NodalSpace::add_tetrahedra() {
  gradient_.shapes.reserve(domain_.mesh.tets.size() * gradient_.size * gradient_.points);
  for (int tet = 0; tet < std::ssize(domain_.mesh.tets); ++tet) {
    const TetGeometry geometry = tet_geometry(domain_.mesh, tet);
    const std::array<Vec3, 4>& g = geometry.gradients;
    for (int point = 0; point < gradient_.points; ++point) {
      const Barycentric& l = quadrature_points(order())[point];
      gradient_.weights.push_back(geometry.volume / gradient_.points);
      gradient_.shapes.insert(gradient_.shapes.end(), g.begin(), g.end());
      for (const auto [i, j] : std::span(edge_corners).first(order() == 1 ? 0 : 6))
        gradient_.shapes.emplace_back(4 * (l[i] * g[j] + l[j] * g[i]));
      for (int hole = 0; hole < holes_; ++hole)
        gradient_.shapes.push_back(
            edge_field(curl_.value().free_fields()[hole], tet, geometry, point));
    }
  }
}

Vec3 NodalSpace::edge_field(const Eigen::VectorXd& by_edge, int tet, const TetGeometry& geometry,
                            int point) const {
  Vec3 sum = Vec3::Zero();
  for (int k = 0; k < 6; ++k) {
    sum += by_edge[domain_.topology.tet_edges[tet][k]] *
           EdgeFunction{edge_corners[k][0], edge_corners[k][1]}.value(
               geometry, quadrature_points(order())[point]);
  }
  return sum;
}

SignedSets NodalSpace::tie_parts(bool for_all_stations) const {
  const Topology& topology = domain_.topology;
  SignedSets sets(hole_part(holes_));
  const auto tie = [&](int part, int image, int sign) { sets.tie(part, image, sign); };
  for_each_pair(domain_.side_pairs(), tie);
  if (for_all_stations) for_each_pair(rotor_.sliding->next_faces(), tie);
  const auto level = [&](int face, int part) {
    for (const int node : topology.faces[face]) sets.tie(node, part);
    if (order() == 1) return;
    for (const int edge : topology.face_edges(face)) sets.set_zero(edge_part(edge));
  };
  for (int face = 0; face < std::ssize(topology.faces); ++face) {
    if (domain_.kind(face) == FaceKind::normal_flux || (for_all_stations && domain_.on_seam(face)))
      level(face, topology.faces[face][0]);
  }
  if (for_all_stations) {
    for (const auto& [nodes, sign] : level_ties(domain_)) sets.tie(nodes[0], nodes[1], sign);
  }
  for (int node = 0; node < std::ssize(network_.faces); ++node) {
    for (const int face : network_.faces[node]) level(face, network_part(node));
  }
  return sets;
}

EdgeNumbering NodalSpace::number(SignedSets sets) const {
  EdgeNumbering numbering = number_sets(std::move(sets));
  // A single loop of branches has no unknown, and a matrix needs one. See table_of().
  if (domain_.mesh.tets.empty()) numbering.unknowns = std::max(numbering.unknowns, 1);
  return numbering;
}

// Wherever a constant could be added to the potential, one node is held at zero.
std::vector<int> NodalSpace::ground(SignedSets& sets) const {
  SignedSets constants = sets;
  for (const auto [from, to] : domain_.topology.edges) constants.tie(from, to);
  for (const auto& [ends, sign] : network_.branches)
    constants.tie(network_part(ends[0]), network_part(ends[1]), sign);
  SignedSets joined = constants;
  for (const auto& [nodes, sign] : level_ties(domain_)) joined.tie(nodes[0], nodes[1], sign);
  std::vector<int> floating;
  for (int part = 0; part < hole_part(0); ++part) {
    if ((part >= edge_part(0) && part < network_part(0)) || constants.find(part).sign == 0)
      continue;
    constants.set_zero(part);
    if (joined.find(part).sign == 0) {
      floating.push_back(part);
    } else {
      joined.set_zero(part);
      sets.set_zero(part);
    }
  }
  // Between loose sides a hole's field may be a gradient, which only the multipliers rule out.
  if (domain_.has(FaceKind::first_loose)) {
    for (int hole = 0; hole < holes_; ++hole) floating.push_back(hole_part(hole));
  }
  return floating;
}

DofTable NodalSpace::table_of(const EdgeNumbering& parts, Station station) const {
  std::vector<Dof> turned = parts.dofs;
  for_each_pair(rotor_.sliding->joined_faces(station), [&](int part, int image, int sign) {
    turned[part] = parts.dofs[image].times(sign);
  });
  DofTable table{.unknowns = parts.unknowns, .size = gradient_.size};
  table.dofs.reserve(gradient_.weights.size() / gradient_.points * gradient_.size);
  for (std::size_t tet = 0; tet < domain_.mesh.tets.size(); ++tet) {
    const std::vector<Dof>& seen = rotor_.holds[tet] ? turned : parts.dofs;
    for (const int node : domain_.mesh.tets[tet]) table.dofs.push_back(seen[node]);
    for (const int edge : std::span(domain_.topology.tet_edges[tet]).first(order() == 1 ? 0 : 6))
      table.dofs.push_back(seen[edge_part(edge)]);
    table.dofs.insert(table.dofs.end(), seen.begin() + hole_part(0), seen.end());
  }
  const bool all_held = std::ranges::count(parts.dofs, 0, &Dof::sign) == std::ssize(parts.dofs);
  for (const auto& [ends, sign] : network_.branches) {
    // The third is a field across the tube, which comes out as 0.
    table.dofs.insert(table.dofs.end(), {parts.dofs[network_part(ends[0])],
                                         parts.dofs[network_part(ends[1])].times(sign),
                                         {0, all_held ? 1 : 0}});
    table.dofs.resize(table.dofs.size() + table.size - 3);
  }
  return table;
}

DofTable NodalSpace::dofs(Station station) const {
  return table_of(parts_, station);
}

DofTable NodalSpace::dofs_for_all_stations() const {
  SignedSets sets = tie_parts(true);
  ground(sets);
  return table_of(number(std::move(sets)), {});
}

std::vector<Vec3> NodalSpace::field_around(const CellField& j, const Place& place) const {
  const Mesh& mesh = domain_.mesh;
  const Topology& topology = domain_.topology;
  Eigen::VectorXd currents = Eigen::VectorXd::Zero(std::ssize(topology.faces));
  for (std::size_t k = 0; k < j.tets.size(); ++k) {
    for (const int face : topology.tet_faces[j.tets[k]]) {
      if (topology.face_tets[face][0] != j.tets[k]) continue;
      const auto [a, b, c] = topology.faces[face];
      currents[face] +=
          j.values[k].dot((mesh.nodes[b] - mesh.nodes[a]).cross(mesh.nodes[c] - mesh.nodes[a])) / 2;
    }
  }
  const std::optional<Eigen::VectorXd> by_edge = curl_.value().solve(currents);
  if (!by_edge) {
    throw InputError(
        place,
        domain_.has(FaceKind::first_loose)
            ? "this winding's field has no way, since sides whose meshes do not match go around "
              "its current; give both sides the same mesh, or use the vector formulation"
            : "surfaces of normal flux go all around this winding's current, which leaves its "
              "field no way; mesh the return conductor too, or leave one of them a wall");
  }
  std::vector<Vec3> field;
  field.reserve(gradient_.weights.size());
  for (int tet = 0; tet < std::ssize(mesh.tets); ++tet) {
    const TetGeometry geometry = tet_geometry(mesh, tet);
    for (int point = 0; point < gradient_.points; ++point)
      field.push_back(edge_field(*by_edge, tet, geometry, point));
  }
  return field;
}

}  // namespace fluxlink::fe
