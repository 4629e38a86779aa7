#include "fe/winding/wire_field.hpp"

#include <algorithm>
#include <map>

#include "fe/linear/assembly.hpp"
#include "fe/linear/cholesky.hpp"
#include "fe/winding/coil_load.hpp"

// The field is curl u, where the integral of curl u . curl w over the coil's elements equals that
// of (J - j) . w for every edge function w; J is the wires' current, and j the spread one. The
// right side vanishes wherever curl w does, so u needs no gauge.

namespace fluxlink::fe {
namespace {

/// The edge functions of a coil's elements, joined across the sector's sides.
class CoilSpace {
 public:
  CoilSpace(const Domain& domain, const Rotor& rotor, int order, const Coil& coil)
      : op{.size = order == 1 ? 6 : 14, .points = order == 1 ? 1 : 4},
        table{.size = op.size},
        domain_(domain),
        order_(order),
        edges_(number_edges(domain, rotor, Gauge::none)) {
    for (const FaceImage& pair : domain.side_pairs()) images_[pair.to] = &pair;
    for (int cell = 0; cell < std::ssize(coil.moments); ++cell) {
      const int tet = coil.current.tets[cell];
      const TetGeometry geometry = tet_geometry(domain.mesh, tet);
      const std::vector<EdgeFunction> functions = number_functions(tet);
      for (const Barycentric& point : quadrature_points(order)) {
        op.weights.push_back(geometry.volume / op.points);
        for (const EdgeFunction& function : functions)
          op.shapes.push_back(function.curl(geometry, point));
      }
      missing.elements.push_back(cell);
      for (const EdgeFunction& function : functions) {
        missing.values.push_back(along_wires(coil.moments[cell], function) -
                                 coil.current.values[cell].dot(function.integral(geometry)));
      }
    }
  }

  ElementOperator op;
  DofTable table;
  ElementLoad missing;

 private:
  /// From a coefficient of the whole mesh, where a face's follow those of the edges.
  void add_dof(Dof dof) {
    if (dof.sign != 0) dof.index = numbers_.emplace(dof.index, numbers_.size()).first->second;
    table.unknowns = static_cast<int>(numbers_.size());
    table.dofs.push_back(dof.sign == 0 ? Dof{} : dof);
  }

  std::vector<EdgeFunction> number_functions(int tet) {
    const Topology& topology = domain_.topology;
    std::vector<EdgeFunction> functions;
    for (int k = 0; k < 6; ++k) {
      functions.push_back({edge_corners[k][0], edge_corners[k][1]});
      add_dof(edges_.dofs[topology.tet_edges[tet][k]]);
    }
    if (order_ == 1) return functions;
    const std::array<int, 4>& corners = domain_.mesh.tets[tet];
    for (const int face : topology.tet_faces[tet]) {
      const int own_sign = domain_.kind(face) == FaceKind::wall ? 0 : 1;
      const FaceImage image = images_.contains(face)
                                  ? *images_[face]
                                  : FaceImage{face, face, topology.faces[face], own_sign};
      const auto corner = [&](int k) {
        return static_cast<int>(std::ranges::find(corners, image.nodes[k % 3]) - corners.begin());
      };
      for (int k = 0; k < 2; ++k) {
        functions.push_back({corner(k), corner(k + 1), corner(k + 2)});
        add_dof({edges_.unknowns + 2 * image.from + k, image.sign});
      }
    }
    return functions;
  }

  const Domain& domain_;
  int order_;
  EdgeNumbering edges_;
  std::map<int, const FaceImage*> images_;  // by the face of the second side
  std::map<int, int> numbers_;
};

Coil all_paths(std::span<const Coil> coils) {
  Coil all;
  std::map<int, std::size_t> cells;
  for (const Coil& coil : coils) {
    for (std::size_t k = 0; k < coil.moments.size(); ++k) {
      const auto [entry, added] = cells.emplace(coil.current.tets[k], cells.size());
      if (added) {
        all.current.tets.push_back(entry->first);
        all.current.values.emplace_back(Vec3::Zero());
        all.moments.emplace_back(WireMoments::Zero());
      }
      all.current.values[entry->second] += coil.current.values[k];
      all.moments[entry->second] += coil.moments[k];
    }
  }
  return all;
}

}  // namespace

void add_wire_field(const Domain& domain, const Rotor& rotor, int order,
                    std::span<const Coil> coils, std::span<Vec3> field) {
  const Coil coil = all_paths(coils);
  if (coil.moments.empty()) return;
  const CoilSpace space(domain, rotor, order, coil);
  if (space.table.unknowns == 0) return;
  const std::vector<int>& cells = space.missing.elements;
  const SparsePattern pattern(space.table);
  Eigen::VectorXd matrix = pattern.zeros();
  add_stiffness(space.op, space.table, pattern, cells,
                std::vector<Mat3>(space.op.weights.size(), Mat3::Identity()), matrix);
  // A little more on the diagonal makes the matrix regular.
  for (int column = 0; column < pattern.size(); ++column) {
    for (int k = pattern.column_starts[column]; k < pattern.column_starts[column + 1]; ++k)
      matrix[k] *= pattern.rows[k] == column ? 1 + 1e-9 : 1;
  }
  Cholesky factor(pattern);
  factor.factorize(matrix);
  const std::vector<Vec3> added = field_at_points(
      space.op, space.table, cells, factor.solve(assemble(space.table, space.missing)).col(0));
  const int points = space.op.points;
  for (std::size_t k = 0; k < added.size(); ++k)
    field[coil.current.tets[k / points] * points + k % points] += added[k];
}

}  // namespace fluxlink::fe
