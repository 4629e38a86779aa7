#include "fe/domain/boundary_checks.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace fluxlink::fe {
namespace {

/// The tetrahedra at a point that are in the same part as a face.
std::vector<int> own_tets_at(const Domain& domain, int face, const Vec3& point) {
  std::vector<int> tets = domain.locator.tets_at(point);
  std::erase_if(tets, [&](int tet) { return domain.turns(tet) != domain.face_turns(face); });
  return tets;
}

}  // namespace

Vec3 just_outside(const Domain& domain, int face) {
  const Vec3 area = area_vector(domain.mesh, domain.topology, face);
  return domain.mesh.centre(domain.topology.faces[face]) + 1e-3 * area / std::sqrt(area.norm());
}

bool runs_into_next_sector(const Domain& domain, int face) {
  const Vec3 ahead = just_outside(domain, face);
  return !own_tets_at(domain, face, domain.symmetry.map(1) * ahead).empty() ||
         !own_tets_at(domain, face, domain.symmetry.map(-1) * ahead).empty();
}

void check_conforming(const Domain& domain) {
  const Mesh& mesh = domain.mesh;
  const Topology& topology = domain.topology;
  for (int face = 0; face < std::ssize(topology.faces); ++face) {
    if (!topology.on_boundary(face)) continue;
    const std::vector<int> beyond = own_tets_at(domain, face, just_outside(domain, face));
    if (beyond.empty()) continue;
    throw InputError(
        {mesh.file},
        fmt::format("{} and {} touch or overlap at {} without sharing their nodes, so no flux "
                    "could pass; merge the volumes with BooleanFragments{{ Volume{{:}}; Delete; "
                    "}}{{}} (or Coherence) and mesh again. If one of them turns, list it in "
                    "rotor.regions instead",
                    mesh.region_of(topology.face_tets[face][0]), mesh.region_of(beyond[0]),
                    mesh.describe(mesh.centre(topology.faces[face]))));
  }
}

void check_sides_paired(const Domain& domain) {
  const Mesh& mesh = domain.mesh;
  const Symmetry& symmetry = domain.symmetry;
  const std::string turn =
      fmt::format("{:.6g} degrees about z{}", symmetry.sector_angle() / degree,
                  symmetry.kind == SymmetryKind::mirrored ? " with z flipped" : "");
  const char* remedy = "check sectors and kind, and cut both sides alike";
  if (domain.side_pairs().empty() && !domain.has(FaceKind::first_loose)) {
    throw InputError(
        symmetry.place,
        fmt::format("a turn of {} takes no side of {} onto another; {}", turn, mesh.file, remedy));
  }
  for (const int face : domain.faces_of(FaceKind::wall)) {
    if (!runs_into_next_sector(domain, face)) continue;
    throw InputError(
        symmetry.place,
        fmt::format("the sector's sides differ in shape: after a turn of {}, the face of {} at {} "
                    "lies inside {}; {}",
                    turn, mesh.region_of(domain.topology.face_tets[face][0]),
                    mesh.describe(mesh.centre(domain.topology.faces[face])), mesh.file, remedy));
  }
}

void check_mirror_planes(const Domain& domain) {
  const Mesh& mesh = domain.mesh;
  const std::vector<MirrorPlane>& planes = domain.symmetry.planes;
  if (planes.empty()) return;
  std::vector<bool> touched(planes.size());
  for (int face = 0; face < std::ssize(domain.topology.faces); ++face) {
    if (const int plane = domain.plane_of(face); plane >= 0) touched[plane] = true;
  }
  for (std::size_t k = 0; k < planes.size(); ++k) {
    if (touched[k]) continue;
    const Eigen::AlignedBox3d box = bounding_box(mesh);
    throw InputError(planes[k].place,
                     fmt::format("{} does not end on this plane: it reaches from {} to {}; check "
                                 "axis and offset",
                                 mesh.file, mesh.describe(box.min()), mesh.describe(box.max())));
  }
  const std::size_t stride = 1 + mesh.tets.size() / 1000;
  for (std::size_t tet = 0; tet < mesh.tets.size(); tet += stride) {
    for (std::size_t k = 1; k < domain.images.size(); ++k) {
      const Vec3 image = domain.images[k].map * mesh.centre(mesh.tets[tet]);
      const auto own = [&](int other) {
        return domain.turns(other) == domain.turns(static_cast<int>(tet));
      };
      if (std::ranges::none_of(domain.locator.tets_at(image), own)) continue;
      throw InputError(planes.back().place,
                       fmt::format("the mesh overlaps its own mirror image at {}; mesh only the "
                                   "part on one side of each plane",
                                   mesh.describe(image)));
    }
  }
}

}  // namespace fluxlink::fe
