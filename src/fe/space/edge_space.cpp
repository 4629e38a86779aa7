#include "fe/space/edge_space.hpp"

// The function of the edge from corner i to corner j is w = l_i grad l_j - l_j grad l_i, with l
// the barycentric coordinates.

namespace fluxlink::fe {

EdgeSpace::EdgeSpace(const Domain& domain, const Rotor& rotor)
    : domain_(domain),
      rotor_(rotor),
      numbering_(number_edges(domain, rotor)),
      strip_turn_(domain.topology.edges.size()),
      curl_{.size = 6, .points = 1} {
  for (const FaceImage& face : rotor.strip_turn) {
    for (const EdgeImage& edge : edge_images(domain.topology, face)) {
      strip_turn_[edge.from] = {edge.to, edge.sign};
    }
  }
  for (int tet = 0; tet < std::ssize(domain.mesh.tets); ++tet) {
    const TetGeometry geometry = tet_geometry(domain.mesh, tet);
    curl_.weights.push_back(geometry.volume);
    for (const auto [i, j] : edge_corners) {
      curl_.shapes.emplace_back(2 * geometry.gradients[i].cross(geometry.gradients[j]));
    }
  }
}

DofTable EdgeSpace::dofs(int position) const {
  std::vector<Dof> turned = numbering_.dofs;
  for (int edge = 0; edge < std::ssize(turned); ++edge) {
    if (strip_turn_[edge].sign == 0) continue;
    Dof met{edge, 1};
    for (int strip = 0; strip < position; ++strip) {
      met = {strip_turn_[met.index].index, met.sign * strip_turn_[met.index].sign};
    }
    turned[edge] = {numbering_.dofs[met.index].index, numbering_.dofs[met.index].sign * met.sign};
  }
  DofTable table{.unknowns = unknowns(), .size = curl_.size};
  table.dofs.reserve(domain_.mesh.tets.size() * curl_.size);
  for (std::size_t tet = 0; tet < domain_.mesh.tets.size(); ++tet) {
    const std::vector<Dof>& seen = rotor_.holds[tet] ? turned : numbering_.dofs;
    for (const int edge : domain_.topology.tet_edges[tet]) table.dofs.push_back(seen[edge]);
  }
  return table;
}

void EdgeSpace::add_load(const CurrentDensity& current, ElementLoad& load) const {
  for (std::size_t k = 0; k < current.tets.size(); ++k) {
    const TetGeometry geometry = tet_geometry(domain_.mesh, current.tets[k]);
    load.elements.push_back(current.tets[k]);
    for (const auto [i, j] : edge_corners) {
      load.values.push_back(geometry.volume / 4 *
                            current.values[k].dot(geometry.gradients[j] - geometry.gradients[i]));
    }
  }
}

}  // namespace fluxlink::fe
