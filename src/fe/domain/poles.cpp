#include "fe/domain/poles.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/signed_sets.hpp"
#include "core/text.hpp"
#include "fe/domain/boundary_checks.hpp"

namespace fluxlink::fe {
namespace {

/// Of a magnet's elements, this share may lie on the wrong side of a border.
constexpr double stray_share = 0.02;

/// A part of the region that hangs together.
struct Piece {
  double volume = 0;
  Vec3 moment = Vec3::Zero();      ///< of the volume, on a circle of radius 1
  std::map<int, double> by_pole;   ///< volumes
  std::array<bool, 2> on_sides{};  ///< of the sector
  std::vector<int> outer_faces;
};

std::map<int, Piece> pieces_of(const Domain& domain, const Material& magnet,
                               const std::vector<int>& tets) {
  const Topology& topology = domain.topology;
  SignedSets joined(domain.mesh.tets.size());
  for (const int tet : tets) {
    for (const int face : topology.tet_faces[tet]) {
      const int other = topology.across(face, tet);
      if (std::ranges::binary_search(tets, other)) joined.tie(tet, other);
    }
  }
  std::map<int, Piece> pieces;
  for (const int tet : tets) {
    Piece& piece = pieces[joined.find(tet).root];
    const Vec3 centre = domain.mesh.centre(domain.mesh.tets[tet]);
    const double volume = tet_geometry(domain.mesh, tet).volume;
    piece.volume += volume;
    piece.moment += volume * Vec3(centre.x(), centre.y(), 0).normalized();
    piece.by_pole[magnet.pole_at(centre)] += volume;
    for (const int face : topology.tet_faces[tet]) {
      if (topology.on_boundary(face)) piece.outer_faces.push_back(face);
      const int plane = domain.plane_of(face);
      const bool mirror =
          magnet.poles > 0 && plane >= 0 && domain.symmetry.planes[plane].normal.z() == 0;
      piece.on_sides[0] |= mirror || domain.kind(face) == FaceKind::first_side ||
                           domain.kind(face) == FaceKind::first_loose;
      piece.on_sides[1] |= mirror || domain.kind(face) == FaceKind::second_side ||
                           domain.kind(face) == FaceKind::second_loose;
    }
  }
  return pieces;
}

/// Whether an image of the region lies beyond an outer face, with its remanence another way.
bool meets_unlike_image(const Domain& domain, const Material& magnet, const std::vector<int>& tets,
                        int face) {
  constexpr double alike = 0.95;  // the cosine of 18 degrees
  const Vec3 outside = just_outside(domain, face);
  const Vec3 inside = 2 * domain.mesh.centre(domain.topology.faces[face]) - outside;
  const auto in_region = [&](int tet) { return std::ranges::binary_search(tets, tet); };
  return std::ranges::any_of(std::span(domain.images).subspan(1), [&](const Image& image) {
    const Vec3 original = image.map.inverse() * outside;
    const Vec3 beyond = image.flux_density_map() * magnet.remanence_at(original);
    return beyond.dot(magnet.remanence_at(inside)) < alike * beyond.squaredNorm() &&
           std::ranges::any_of(domain.locator.tets_at(original), in_region);
  });
}

}  // namespace

void check_pole_symmetry(const Mesh& mesh, const std::vector<Image>& images,
                         const RegionSpec& region) {
  const std::vector<int>& cells = mesh.volume_group(region.region).elements;
  const Material& magnet = region.material;
  for (const Image& image : images) {
    const auto misfits = std::ranges::count_if(cells, [&](int cell) {
      const Vec3 centre = mesh.cell_centre(cell);
      return !magnet.remanence_at(image.map * centre)
                  .isApprox(image.flux_density_map() * magnet.remanence_at(centre), 1e-2);
    });
    if (static_cast<double>(misfits) <= stray_share * static_cast<double>(cells.size())) continue;
    throw InputError(
        region.region.place,
        fmt::format("the {} poles of {} do not repeat as [symmetry] says; a periodic sector holds "
                    "an even number of poles, and an antiperiodic one an odd number. Check poles "
                    "and pole_angle, and the sectors, kind and planes",
                    magnet.poles, quote(magnet.name)));
  }
}

void check_poles(const Domain& domain, const RegionSpec& region, const Warn& warn) {
  const Material& magnet = region.material;
  if (!magnet.magnet() || (magnet.poles == 0 && domain.copies() == 1)) return;
  const std::vector<int>& tets = domain.mesh.volume_group(region.region).elements;
  if (magnet.poles > 0) check_pole_symmetry(domain.mesh, domain.images, region);
  for (const auto& [root, piece] : pieces_of(domain, magnet, tets)) {
    // A ring is magnetized as a whole, and has borders in it.
    if (piece.by_pole.size() > 2 || piece.moment.norm() < 0.5 * piece.volume ||
        (piece.on_sides[0] && piece.on_sides[1]))
      continue;
    const double first = piece.by_pole.begin()->second / piece.volume;
    if (std::min(first, 1 - first) > stray_share) {
      const double middle = std::atan2(piece.moment.y(), piece.moment.x()) / degree;
      return warn(region.region.place.prefix(fmt::format(
          "a border between the poles of {} runs through the magnet at {:.3g} degrees, so that "
          "{:.0f} % of {} is reversed; check poles, and set pole_angle to the middle of a magnet",
          quote(magnet.name), middle, 100 * std::min(first, 1 - first),
          piece.on_sides[0] || piece.on_sides[1] ? "its meshed part" : "it")));
    }
    for (const int face : piece.outer_faces) {
      if (!meets_unlike_image(domain, magnet, tets, face)) continue;
      return warn(region.region.place.prefix(fmt::format(
          "[symmetry] cuts a magnet of {} at {}, and gives its other part another direction; give "
          "the material `poles`, with pole_angle in the middle of a magnet, and check the "
          "symmetry's kind and planes",
          quote(magnet.name),
          domain.mesh.describe(domain.mesh.centre(domain.topology.faces[face])))));
    }
  }
}

}  // namespace fluxlink::fe
