#include "fe/domain/domain.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace fluxlink::fe {

Domain::Domain(Mesh meshed, Symmetry repeated)
    : mesh(std::move(meshed)),
      topology(mesh),
      locator(mesh),
      symmetry(std::move(repeated)),
      kinds_(topology.faces.size(), FaceKind::inner),
      partners_(topology.faces.size(), -1) {
  for (int face = 0; face < std::ssize(kinds_); ++face) {
    if (topology.on_boundary(face)) kinds_[face] = FaceKind::wall;
  }
  check_conforming();
  if (symmetry.sectors > 1) {
    pair_sides();
    check_sides_paired();
  }
}

std::optional<Domain::Neighbour> Domain::neighbour(int tet, int face) const {
  if (kinds_[face] == FaceKind::inner) return Neighbour{topology.across(face, tet), face, 0};
  const int partner = partners_[face];
  if (partner < 0) return std::nullopt;
  return Neighbour{topology.face_tets[partner][0], partner,
                   kinds_[face] == FaceKind::second_side ? 1 : -1};
}

std::optional<FaceImage> Domain::image_of(int face, const Mat3& map, int sign) const {
  const auto [a, b, c] = topology.faces[face];
  const auto nodes =
      locator.face_at({map * mesh.nodes[a], map * mesh.nodes[b], map * mesh.nodes[c]});
  if (!nodes) return std::nullopt;
  std::array<int, 3> ascending = *nodes;
  std::ranges::sort(ascending);
  return FaceImage{face, topology.find_face(ascending), *nodes, sign};
}

Vec3 Domain::just_outside(int face) const {
  const Vec3 area = area_vector(mesh, topology, face);
  return mesh.centre(topology.faces[face]) + 1e-3 * area / std::sqrt(area.norm());
}

// A face without a neighbour is taken for a wall. Inside the mesh that would block the flux.
void Domain::check_conforming() const {
  for (int face = 0; face < std::ssize(kinds_); ++face) {
    if (!topology.on_boundary(face)) continue;
    const std::vector<int> beyond = locator.tets_at(just_outside(face));
    if (beyond.empty()) continue;
    const std::string here = mesh.region_of(topology.face_tets[face][0]);
    throw InputError(
        {mesh.file},
        fmt::format("{} and {} touch or overlap at {} without sharing their nodes, so no flux "
                    "could pass; merge the volumes with BooleanFragments{{ Volume{{:}}; Delete; "
                    "}}{{}} (or Coherence) and mesh again",
                    here, mesh.region_of(beyond[0]),
                    mesh.describe(mesh.centre(topology.faces[face]))));
  }
}

void Domain::pair_sides() {
  const Mat3 map = symmetry.map(1);
  for (int face = 0; face < std::ssize(kinds_); ++face) {
    if (kinds_[face] != FaceKind::wall) continue;
    const auto image = image_of(face, map, symmetry.sign(1));
    if (!image || kinds_[image->to] != FaceKind::wall) continue;
    const Vec3 outward = map * area_vector(mesh, topology, face);
    if (outward.dot(area_vector(mesh, topology, image->to)) > 0) continue;
    side_pairs_.push_back(*image);
    kinds_[face] = FaceKind::first_side;
    kinds_[image->to] = FaceKind::second_side;
    partners_[face] = image->to;
    partners_[image->to] = face;
  }
}

void Domain::check_sides_paired() const {
  const std::string turn =
      fmt::format("{:.6g} degrees about z{}", symmetry.sector_angle() / degree,
                  symmetry.kind == SymmetryKind::mirrored ? " with z flipped" : "");
  const char* remedy =
      "check sectors and kind, and give both sides the same mesh with Periodic Surface, as "
      "examples/common/sector.geo does";
  if (side_pairs_.empty()) {
    throw InputError(
        symmetry.place,
        fmt::format("a turn of {} takes no side of {} onto another; {}", turn, mesh.file, remedy));
  }
  for (const Mat3& map : {symmetry.map(1), symmetry.map(-1)}) {
    for (int face = 0; face < std::ssize(kinds_); ++face) {
      if (kinds_[face] != FaceKind::wall) continue;
      if (locator.tets_at(map * just_outside(face)).empty()) continue;
      throw InputError(
          symmetry.place,
          fmt::format("after a turn of {}, the face of {} at {} finds no equal in {}; {}", turn,
                      mesh.region_of(topology.face_tets[face][0]),
                      mesh.describe(mesh.centre(topology.faces[face])), mesh.file, remedy));
    }
  }
}

}  // namespace fluxlink::fe
