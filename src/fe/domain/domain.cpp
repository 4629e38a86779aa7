#include "fe/domain/domain.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/text.hpp"
#include "fe/domain/boundary_checks.hpp"

namespace fluxlink::fe {

Domain::Domain(Mesh meshed, Symmetry repeated, const std::vector<GroupName>& normal_flux)
    : mesh(std::move(meshed)),
      topology(mesh),
      locator(mesh),
      symmetry(std::move(repeated)),
      images(symmetry.images()),
      kinds_(topology.faces.size(), FaceKind::inner),
      partners_(topology.faces.size(), -1) {
  for (int face = 0; face < std::ssize(kinds_); ++face) {
    if (topology.on_boundary(face)) kinds_[face] = FaceKind::wall;
  }
  check_conforming(*this);
  if (symmetry.sectors > 1) {
    pair_sides();
    check_sides_paired(*this);
  }
  check_mirror_planes(*this);
  for (int face = 0; face < std::ssize(kinds_); ++face) {
    const int plane = plane_of(face);
    if (plane >= 0 && symmetry.planes[plane].normal_flux) kinds_[face] = FaceKind::normal_flux;
  }
  for (const GroupName& name : normal_flux) open_surface(name);
}

bool Domain::has_normal_flux() const {
  return std::ranges::count(kinds_, FaceKind::normal_flux) > 0;
}

int Domain::plane_of(int face) const {
  if (kinds_[face] != FaceKind::wall && kinds_[face] != FaceKind::normal_flux) return -1;
  const std::array<int, 3>& corners = topology.faces[face];
  const double tolerance = 1e-3 * (mesh.nodes[corners[0]] - mesh.nodes[corners[1]]).norm();
  for (int k = 0; k < std::ssize(symmetry.planes); ++k) {
    const MirrorPlane& plane = symmetry.planes[k];
    const auto on_it = [&](int node) {
      return std::abs(plane.normal.dot(mesh.nodes[node]) - plane.offset) < tolerance;
    };
    if (std::ranges::all_of(corners, on_it)) return k;
  }
  return -1;
}

void Domain::open_surface(const GroupName& name) {
  for (const int triangle : mesh.surface_group(name).elements) {
    const int face = topology.find_face(mesh.triangles[triangle]);
    const bool outer = face >= 0 && kinds_[face] == FaceKind::wall && plane_of(face) < 0;
    if (!outer && (face < 0 || kinds_[face] != FaceKind::normal_flux)) {
      throw InputError(
          name.place,
          fmt::format("surface {} is inside the mesh at {}, or [symmetry] already says how the "
                      "field goes on there; list only other outer surfaces",
                      quote(name.text), mesh.describe(mesh.centre(mesh.triangles[triangle]))));
    }
    kinds_[face] = FaceKind::normal_flux;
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

}  // namespace fluxlink::fe
