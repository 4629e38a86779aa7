#include "fe/domain/domain.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/text.hpp"
#include "fe/domain/boundary_checks.hpp"
#include "fe/domain/loose_sides.hpp"
#include "fe/domain/sheets.hpp"

namespace fluxlink::fe {

Domain::Domain(Mesh meshed, Symmetry repeated, const std::vector<GroupName>& normal_flux,
               Parting parting)
    : mesh(std::move(meshed)),
      topology(mesh),
      locator(mesh),
      symmetry(std::move(repeated)),
      images(symmetry.images()),
      turns_(std::move(parting.turns)),
      kinds_(topology.faces.size(), FaceKind::inner),
      partners_(topology.faces.size(), -1) {
  for (int face = 0; face < std::ssize(kinds_); ++face) {
    if (!topology.on_boundary(face)) continue;
    kinds_[face] =
        !turns_.empty() && faces_other_part(*this, face) ? FaceKind::sliding : FaceKind::wall;
  }
  check_conforming(*this);
  if (symmetry.sectors > 1) {
    pair_sides();
    for (const bool turning : {false, true}) loosen_sides(turning);
    check_sides_paired(*this);
  }
  check_mirror_planes(*this);
  for (int face = 0; face < std::ssize(kinds_); ++face) {
    const int plane = plane_of(face);
    if (plane >= 0 && symmetry.planes[plane].normal_flux) kinds_[face] = FaceKind::normal_flux;
  }
  for (const GroupName& name : normal_flux) open_surface(name);
  if (!turns_.empty()) sheets_ = find_sheets(*this, parting.place, links_);
  for (Sheet& sheet : sheets_) sheet.refine = parting.refine;
  if (!has(FaceKind::first_loose)) return;
  check_loose_sides(*this);
  for (const auto& [first, second] : pair_side_rims(*this)) {
    if (first.beyond != FaceKind::wall && first.beyond != FaceKind::normal_flux) continue;
    links_.push_back({{first.edge, second.edge},
                      {face_turns(first.face), face_turns(second.face)},
                      first.beyond == FaceKind::normal_flux,
                      symmetry.sign(1),
                      symmetry.strength_sign()});
  }
}

bool Domain::has(FaceKind kind) const {
  return std::ranges::find(kinds_, kind) != kinds_.end();
}

std::vector<int> Domain::faces_of(FaceKind kind) const {
  std::vector<int> faces;
  for (int face = 0; face < std::ssize(kinds_); ++face) {
    if (kinds_[face] == kind) faces.push_back(face);
  }
  return faces;
}

std::vector<RimEdge> Domain::rim_of(std::span<const int> faces) const {
  std::map<int, int> face_at;  // of the edges that only one has
  for (const int face : faces) {
    for (const int edge : topology.face_edges(face)) {
      if (face_at.erase(edge) == 0) face_at[edge] = face;
    }
  }
  std::vector<RimEdge> rim;
  for (int face = 0; face < std::ssize(kinds_) && !face_at.empty(); ++face) {
    if (kinds_[face] == FaceKind::inner) continue;
    for (const int edge : topology.face_edges(face)) {
      const auto own = face_at.find(edge);
      if (own != face_at.end() && own->second != face)
        rim.push_back({edge, own->second, kinds_[face]});
    }
  }
  return rim;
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

// If any face of a part's sides has no equal, none is joined node by node.
void Domain::loosen_sides(bool turning) {
  const auto in_part = [&](int face) { return face_turns(face) == turning; };
  if (std::ranges::none_of(faces_of(FaceKind::wall), [&](int face) {
        return in_part(face) && runs_into_next_sector(*this, face);
      }))
    return;
  std::erase_if(side_pairs_, [&](const FaceImage& pair) { return in_part(pair.from); });
  for (int face = 0; face < std::ssize(kinds_); ++face) {
    if (!in_part(face) || (kinds_[face] != FaceKind::wall && partners_[face] < 0)) continue;
    const int power = power_to_other_side(*this, face);
    kinds_[face] = power > 0   ? FaceKind::first_loose
                   : power < 0 ? FaceKind::second_loose
                               : FaceKind::wall;
    partners_[face] = -1;
  }
}

}  // namespace fluxlink::fe
