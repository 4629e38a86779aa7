#include <fmt/core.h>

#include <map>

#include "core/signed_sets.hpp"
#include "fe/domain/boundary_checks.hpp"

namespace fluxlink::fe {
namespace {

constexpr const char* remedy =
    "put that volume in a Physical Volume, as air if it is empty, and mesh again; or if it is "
    "meant to carry no flux, set mesh.check_holes = false";

/// A connected part of the whole machine's outer faces.
struct Shell {
  std::vector<int> faces;
  double volume = 0;  ///< that it encloses; negative if the mesh lies outside it
  bool meant = false;
};

std::vector<Shell> find_shells(const Domain& domain, const std::vector<GroupName>& joined) {
  const Mesh& mesh = domain.mesh;
  const Topology& topology = domain.topology;
  std::vector<int> faces;
  SignedSets edges(topology.edges.size());
  for (int face = 0; face < std::ssize(topology.faces); ++face) {
    const FaceKind kind = domain.kind(face);
    if ((kind != FaceKind::wall && kind != FaceKind::normal_flux) || domain.plane_of(face) >= 0)
      continue;
    faces.push_back(face);
    for (const int edge : topology.face_edges(face)) edges.tie(edge, topology.face_edges(face)[0]);
  }
  for (const FaceImage& pair : domain.side_pairs()) {
    const std::array<int, 3>& from = topology.faces[pair.from];
    for (int k = 0; k < 3; ++k) {
      edges.tie(topology.edge_between(from[k], from[(k + 1) % 3]),
                topology.edge_between(pair.nodes[k], pair.nodes[(k + 1) % 3]));
    }
  }
  for (const Link& link : domain.links()) edges.tie(link.edges[0], link.edges[1]);
  std::vector<bool> is_joined(topology.faces.size());
  for (const GroupName& name : joined) {
    for (const int triangle : mesh.surface_group(name).elements) {
      if (const int face = topology.find_face(mesh.triangles[triangle]); face >= 0)
        is_joined[face] = true;
    }
  }
  // Seen from a point that no image moves, mirror planes and sides add nothing to a volume.
  Vec3 centre = Vec3::Zero();
  for (const Image& image : domain.images) centre += image.map * mesh.nodes[0] / domain.copies();
  std::map<int, Shell> by_root;
  for (const int face : faces) {
    Shell& shell = by_root[edges.find(topology.face_edges(face)[0]).root];
    shell.faces.push_back(face);
    shell.volume +=
        area_vector(mesh, topology, face).dot(mesh.centre(topology.faces[face]) - centre) / 3;
    shell.meant = shell.meant || is_joined[face] || domain.kind(face) == FaceKind::normal_flux;
  }
  std::vector<Shell> shells;
  shells.reserve(by_root.size());
  for (auto& [root, shell] : by_root) shells.push_back(std::move(shell));
  return shells;
}

std::string describe_face(const Domain& domain, int face) {
  return fmt::format("beside {} at {}", domain.mesh.region_of(domain.topology.face_tets[face][0]),
                     domain.mesh.describe(domain.mesh.centre(domain.topology.faces[face])));
}

/// Whether the mesh goes on less than half the face's size in front of it.
bool looks_across_a_slit(const Domain& domain, int face) {
  const Vec3 area = area_vector(domain.mesh, domain.topology, face);
  const Vec3 ahead =
      domain.mesh.centre(domain.topology.faces[face]) + 0.5 * area / std::sqrt(area.norm());
  return domain.kind(face) == FaceKind::wall && !domain.locator.tets_at(ahead).empty();
}

}  // namespace

void check_holes(const Domain& domain, const std::vector<GroupName>& joined, const Warn& warn) {
  const Mesh& mesh = domain.mesh;
  if (mesh.tets.empty()) return;
  const std::vector<Shell> shells = find_shells(domain, joined);
  for (const Shell& shell : shells) {
    if (shell.meant || shell.volume >= 0) continue;
    throw InputError(
        {mesh.file},
        fmt::format(
            "the mesh has a closed cavity of {:.3g} {}^3 {}, which would block the flux; {}",
            -shell.volume / std::pow(mesh.unit.metres, 3), mesh.unit.name,
            describe_face(domain, shell.faces[0]), remedy));
  }
  // The iron that a network or a surface of normal flux stands for is left out on purpose.
  if (!mesh.volumes_left_out.empty() && std::ranges::none_of(shells, &Shell::meant)) {
    return warn(Place{mesh.file}.prefix(fmt::format(
        "Gmsh's volume {} touches the mesh and has no elements, so it blocks the flux; {}",
        mesh.volumes_left_out[0], remedy)));
  }
  for (const Shell& shell : shells) {
    const auto slit = std::ranges::find_if(
        shell.faces, [&](int face) { return looks_across_a_slit(domain, face); });
    if (slit == shell.faces.end()) continue;
    return warn(
        Place{mesh.file}.prefix(fmt::format("the mesh has a slit {}, which blocks the flux; {}",
                                            describe_face(domain, *slit), remedy)));
  }
}

}  // namespace fluxlink::fe
