#include "fe/space/gauge.hpp"

#include "fe/seam/circuits.hpp"
#include "fe/space/node_twins.hpp"

namespace fluxlink::fe {
namespace {

/// Edges in the order in which a search from the walls first meets them. The tree is then
/// shallow, which keeps the matrix well conditioned.
std::vector<int> edges_by_depth(const Domain& domain) {
  const Topology& topology = domain.topology;
  std::vector<std::vector<int>> at_node(domain.mesh.nodes.size());
  for (int edge = 0; edge < std::ssize(topology.edges); ++edge) {
    for (const int node : topology.edges[edge]) at_node[node].push_back(edge);
  }
  std::vector<int> queue;
  std::vector<bool> reached(at_node.size());
  const auto reach = [&](int node) {
    if (!reached[node]) queue.push_back(node);
    reached[node] = true;
  };
  for (int face = 0; face < std::ssize(topology.faces); ++face) {
    if (domain.kind(face) != FaceKind::wall) continue;
    for (const int node : topology.faces[face]) reach(node);
  }
  std::vector<int> order;
  int seed = 0;
  for (std::size_t next = 0; next < at_node.size(); ++next) {
    while (next == queue.size()) reach(seed++);
    for (const int edge : at_node[queue[next]]) {
      order.push_back(edge);
      for (const int node : topology.edges[edge]) reach(node);
    }
  }
  return order;
}

// Holding an edge at zero ties the potentials at its two ends, and the gauge is complete when no
// edge can tie any more.
void hold_tree_at_zero(const Domain& domain, const Rotor& rotor, SignedSets potentials,
                       SignedSets& edges) {
  const Topology& topology = domain.topology;
  const auto ties_ends = [&](int edge) {
    return potentials.tie(topology.edges[edge][0], topology.edges[edge][1]);
  };
  for (int edge = 0; edge < std::ssize(topology.edges); ++edge) {
    if (edges.find(edge).sign == 0) ties_ends(edge);
  }
  for (const FaceImage& image : rotor.sliding->next_faces()) {
    for (const int edge : topology.face_edges(image.from)) {
      if (ties_ends(edge)) edges.set_zero(edge);
    }
  }
  for (const int edge : edges_by_depth(domain)) {
    if (ties_ends(edge)) edges.set_zero(edge);
  }
}

void tie_link(const Topology& topology, const Link& link, int sign, SignedSets& potentials) {
  potentials.tie(topology.edges[link.edges[0]][0], topology.edges[link.edges[1]][0], sign);
}

/// Those that are no gradients of the potentials, which are level on surfaces of normal flux.
std::vector<Eigen::VectorXd> needed_sheet_fields(const Domain& domain, SignedSets potentials) {
  std::vector<Eigen::VectorXd> needed;
  for (auto& [sheet, circles_axis, by_edge] : sheet_fields(domain)) {
    bool is_gradient = false;
    if (!circles_axis && sheet->ends[1] == Sheet::End::normal_flux) {
      const auto [from, to] = sheet->end_nodes;
      const int sign =
          sheet->sign_at(domain.mesh.nodes[from]) * sheet->sign_at(domain.mesh.nodes[to]);
      // At a fold the potential is its own opposite.
      is_gradient = sheet->ends[0] == Sheet::End::fold ? potentials.tie(to, to, -1)
                                                       : potentials.tie(from, to, sign);
    }
    if (!is_gradient) needed.push_back(std::move(by_edge));
  }
  return needed;
}

}  // namespace

SignedSets free_potentials(const Domain& domain) {
  const Topology& topology = domain.topology;
  SignedSets potentials(domain.mesh.nodes.size());
  for (const FaceImage& pair : domain.side_pairs()) {
    for (int k = 0; k < 3; ++k) {
      potentials.tie(topology.faces[pair.from][k], pair.nodes[k], pair.sign);
    }
  }
  for (int face = 0; face < std::ssize(topology.faces); ++face) {
    if (domain.kind(face) != FaceKind::wall) continue;
    for (const int node : topology.faces[face]) potentials.tie(node, topology.faces[face][0]);
  }
  for (const Link& link : domain.links()) {
    if (!link.normal_flux) tie_link(topology, link, link.sign, potentials);
  }
  return potentials;
}

std::array<EdgeImage, 3> edge_images(const Topology& topology, const FaceImage& image) {
  const std::array<int, 3>& nodes = topology.faces[image.from];
  const auto between = [&](int first, int second) {
    return EdgeImage{topology.edge_between(nodes[first], nodes[second]),
                     topology.edge_between(image.nodes[first], image.nodes[second]),
                     image.nodes[first] < image.nodes[second] ? image.sign : -image.sign};
  };
  return {between(0, 1), between(0, 2), between(1, 2)};
}

EdgeNumbering number_edges(const Domain& domain, const Rotor& rotor, Gauge gauge) {
  const Topology& topology = domain.topology;
  SignedSets edges(topology.edges.size());
  for (const FaceImage& pair : domain.side_pairs()) {
    for (const EdgeImage& edge : edge_images(topology, pair)) {
      edges.tie(edge.from, edge.to, edge.sign);
    }
  }
  for (int face = 0; face < std::ssize(topology.faces); ++face) {
    if (domain.kind(face) != FaceKind::wall) continue;
    for (const int edge : topology.face_edges(face)) edges.set_zero(edge);
  }
  if (gauge == Gauge::tree) hold_tree_at_zero(domain, rotor, free_potentials(domain), edges);
  return number_sets(std::move(edges));
}

FaceImage for_strength(const Domain& domain, FaceImage image) {
  if (domain.symmetry.kind == SymmetryKind::mirrored) image.sign *= z_sign_of(domain, image);
  return image;
}

EdgeNumbering number_edges_for_strength(const Domain& domain, const Rotor& rotor) {
  const Topology& topology = domain.topology;
  SignedSets edges(topology.edges.size());
  SignedSets potentials(domain.mesh.nodes.size());
  for (const std::vector<FaceImage>* images :
       {&domain.side_pairs(), &rotor.sliding->next_faces()}) {
    for (const FaceImage& of_a : *images) {
      const FaceImage image = for_strength(domain, of_a);
      for (const EdgeImage& edge : edge_images(topology, image))
        edges.tie(edge.from, edge.to, edge.sign);
      for (int k = 0; k < 3; ++k)
        potentials.tie(topology.faces[image.from][k], image.nodes[k], image.sign);
    }
  }
  for (int face = 0; face < std::ssize(topology.faces); ++face) {
    if (domain.kind(face) != FaceKind::normal_flux) continue;
    for (const int edge : topology.face_edges(face)) edges.set_zero(edge);
    for (const int node : topology.faces[face]) potentials.tie(node, topology.faces[face][0]);
  }
  for (const Link& link : domain.links()) {
    if (link.normal_flux) tie_link(topology, link, link.strength_sign, potentials);
  }
  std::vector<Eigen::VectorXd> extras = needed_sheet_fields(domain, potentials);
  for (int face = 0; face < std::ssize(topology.faces); ++face) {
    if (!domain.on_seam(face)) continue;
    for (const int edge : topology.face_edges(face)) edges.set_zero(edge);
  }
  for (const auto& [nodes, sign] : level_ties(domain)) potentials.tie(nodes[0], nodes[1], sign);
  hold_tree_at_zero(domain, rotor, std::move(potentials), edges);
  EdgeNumbering numbering = number_sets(std::move(edges));
  numbering.extras = std::move(extras);
  return numbering;
}

EdgeNumbering number_sets(SignedSets sets) {
  EdgeNumbering numbering{.dofs = std::vector<Dof>(sets.size())};
  SetNumbers numbers(std::move(sets), numbering.unknowns);
  for (int item = 0; Dof & dof : numbering.dofs) dof = numbers(item++);
  return numbering;
}

}  // namespace fluxlink::fe
