#include <algorithm>

#include "fe/domain/sheets.hpp"

namespace fluxlink::fe {

Mesh parted(Mesh mesh, const std::vector<bool>& turns) {
  const Topology topology(mesh);
  std::vector<bool> still(mesh.nodes.size());
  for (std::size_t tet = 0; tet < mesh.tets.size(); ++tet) {
    for (const int node : mesh.tets[tet]) still[node] = still[node] || !turns[tet];
  }
  std::vector<int> copies(mesh.nodes.size(), -1);
  const auto take_copies = [&](auto& corners) {
    for (int& node : corners) {
      if (!still[node]) continue;
      if (copies[node] < 0) {
        copies[node] = static_cast<int>(mesh.nodes.size());
        mesh.nodes.emplace_back(Vec3(mesh.nodes[node]));
      }
      node = copies[node];
    }
    std::ranges::sort(corners);
  };
  for (std::size_t tet = 0; tet < mesh.tets.size(); ++tet) {
    if (turns[tet]) take_copies(mesh.tets[tet]);
  }
  for (std::array<int, 3>& triangle : mesh.triangles) {
    const int face = topology.find_face(triangle);
    const auto is_still = [&](int tet) { return tet >= 0 && !turns[tet]; };
    if (face >= 0 && std::ranges::none_of(topology.face_tets[face], is_still))
      take_copies(triangle);
  }
  if (!mesh.bulges) return mesh;
  for (const auto& [ends, bulge] : Bulges(*mesh.bulges)) {
    std::array<int, 2> moved = ends;
    for (int& node : moved) node = copies[node] < 0 ? node : copies[node];
    std::ranges::sort(moved);
    mesh.bulges->emplace(moved, bulge);  // of no account if there is no such edge
  }
  return mesh;
}

double width_around(const Mesh& mesh, const std::array<int, 3>& face) {
  const Vec3 around = Vec3::UnitZ().cross(mesh.centre(face)).normalized();
  const auto [least, most] =
      std::minmax({around.dot(mesh.nodes[face[0]]), around.dot(mesh.nodes[face[1]]),
                   around.dot(mesh.nodes[face[2]])});
  return most - least;
}

bool faces_other_part(const Domain& domain, int face) {
  const Mesh& mesh = domain.mesh;
  const std::array<int, 3>& corners = domain.topology.faces[face];
  const Vec3 area = area_vector(mesh, domain.topology, face);
  const Vec3 centre = mesh.centre(corners);
  const Vec3 outwards = centre.head<2>().isZero()
                            ? Vec3::UnitX()
                            : Vec3(Vec3(centre.x(), centre.y(), 0).normalized());
  const Meridional normal = Meridional(area.dot(outwards), area.z()) / area.norm();
  if (normal.norm() < 0.7) return false;  // it looks around the axis
  // The nodes lie on the true surface, and the centre does not.
  Meridional on_surface = Meridional::Zero();
  for (const int node : corners) on_surface += meridional(mesh.nodes[node]) / 3;
  const auto is_other = [&](int tet) { return domain.turns(tet) != domain.face_turns(face); };
  // The other side's facets may lie some way off, and its layer may be thin.
  for (const double depth : {0.03, 0.003, 0.15, 0.6}) {
    const Meridional ahead = on_surface + depth * std::sqrt(area.norm()) * normal;
    const Vec3 point = ahead.x() * outwards + ahead.y() * Vec3::UnitZ();
    for (int power = 0; power < domain.symmetry.sectors; ++power) {
      if (std::ranges::any_of(domain.locator.tets_at(domain.symmetry.map(power) * point), is_other))
        return true;
    }
  }
  return false;
}

}  // namespace fluxlink::fe
