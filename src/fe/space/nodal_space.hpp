#pragma once

#include "fe/domain/network.hpp"
#include "fe/material/material_map.hpp"
#include "fe/space/face_equations.hpp"
#include "fe/space/space.hpp"

namespace fluxlink::fe {

/// Every field with no curl: the gradient of a scalar potential on nodal elements of order 1 or 2,
/// and a multiple of each field that circles a hole in the mesh. After the tetrahedra, each branch
/// of a network is an element, whose field lies along x.
class NodalSpace : public Space {
 public:
  NodalSpace(const Domain& domain, const Curvature& curvature, const Rotor& rotor,
             const MaterialMap& materials, int order, const NetworkSpec& network);

  [[nodiscard]] int unknowns() const override { return parts_.unknowns; }
  [[nodiscard]] const ElementOperator& op() const override { return gradient_; }
  [[nodiscard]] DofTable dofs(Station station) const override;
  [[nodiscard]] const Joint& joint() const override { return joint_; }
  /// Of the potentials that stay the same on the sliding surface as it turns.
  [[nodiscard]] DofTable dofs_for_all_stations() const;

  /// At every point of the straight elements, a field whose curl is exactly that current density.
  /// Throws an InputError at `place` if the boundary allows none.
  [[nodiscard]] std::vector<Vec3> field_around(const CellField& j, const Place& place) const;

 private:
  // A part is a node, at order 2 an edge, a node of the network, or a field around a hole.
  [[nodiscard]] int edge_part(int edge) const {
    return static_cast<int>(domain_.mesh.nodes.size()) + edge;
  }
  [[nodiscard]] int network_part(int node) const {
    return edge_part(order() == 1 ? 0 : static_cast<int>(domain_.topology.edges.size())) + node;
  }
  [[nodiscard]] int hole_part(int hole) const {
    return network_part(static_cast<int>(network_.faces.size())) + hole;
  }
  template <class Visit>
  void for_each_pair(const std::vector<FaceImage>& images, const Visit& visit) const;
  [[nodiscard]] SignedSets tie_parts(bool for_all_stations) const;
  /// Returns a part of each piece whose level only the joint sets.
  std::vector<int> ground(SignedSets& sets) const;
  [[nodiscard]] EdgeNumbering number(SignedSets sets) const;
  [[nodiscard]] Joint join(const MaterialMap& materials, std::span<const int> floating) const;
  [[nodiscard]] DofTable table_of(const EdgeNumbering& parts, Station station) const;
  void add_tetrahedra();
  [[nodiscard]] Vec3 edge_field(const Eigen::VectorXd& by_edge, int tet,
                                const TetGeometry& geometry, int point) const;

  const Domain& domain_;
  const Rotor& rotor_;
  Network network_;
  std::optional<FaceEquations>
      curl_;  // not with a network, whose mesh has no current in or through it
  int holes_ = 0;
  EdgeNumbering parts_;
  ElementOperator gradient_;
  Joint joint_;
};

}  // namespace fluxlink::fe
