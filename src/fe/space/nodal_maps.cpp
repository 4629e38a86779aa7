#include "fe/space/node_twins.hpp"

namespace fluxlink::fe {
namespace {

/// The line integrals of the three unit vectors.
Vec3 along_edge(const Vec3& from, const Vec3& to, bool cylindrical) {
  if (!cylindrical) return to - from;
  const double middle = (from + to).head<2>().norm() / 2;
  return {to.head<2>().norm() - from.head<2>().norm(), middle > 0 ? from.cross(to).z() / middle : 0,
          to.z() - from.z()};
}

}  // namespace

NodalMaps nodal_maps(const Domain& domain, const Rotor& rotor, Station station,
                     const DofTable& table) {
  const Mesh& mesh = domain.mesh;
  // Each unknown as a tetrahedron, and its edge.
  std::vector<std::pair<int, int>> edges(table.unknowns - table.multipliers, {-1, 0});
  for (int tet = 0; tet < std::ssize(mesh.tets); ++tet) {
    for (int k = 0; k < 6; ++k) {
      if (const Dof dof = table.of(tet)[k]; dof.sign != 0) edges[dof.index] = {tet, k};
    }
  }

  const JoinedNodes joined(domain, rotor, station);
  const bool cylindrical = rotor.exists() || domain.symmetry.sectors > 1;
  std::vector<int> columns(joined.count, -1);
  SparseRows shape{.starts = {0}};
  NodalMaps maps;
  for (const auto& [tet, edge] : edges) {
    for (int end = 0; tet >= 0 && end < 2; ++end) {
      const auto node = [&, tet = tet, edge = edge](int k) {
        return mesh.tets[tet][edge_corners[edge][k]];
      };
      const Twin twin = joined.corners[tet][edge_corners[edge][end]];
      if (columns[twin.node] < 0) columns[twin.node] = shape.columns++;
      // Near the axis, the ends of an edge can be images of each other.
      if (end == 0 || shape.indices.back() != columns[twin.node]) {
        shape.indices.push_back(columns[twin.node]);
        for (SparseRows& map : maps) map.values.push_back(0);
      }
      const Vec3 half = along_edge(mesh.nodes[node(0)], mesh.nodes[node(1)], cylindrical) / 2;
      const double weights[] = {half.x(), half.y(), twin.z_sign * half.z(), 2.0 * end - 1};
      for (int k = 0; k < 4; ++k)
        maps[k].values.back() += table.of(tet)[edge].sign * twin.sign * weights[k];
    }
    shape.starts.push_back(static_cast<int>(shape.indices.size()));
  }
  for (SparseRows& map : maps)
    map = {shape.columns, shape.starts, shape.indices, std::move(map.values)};
  return maps;
}

}  // namespace fluxlink::fe
