#include "fe/probe/field_probe.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace fluxlink::fe {
namespace {

/// Calls visit(turns, image) for the stator and the rotor in each copy of the mesh.
template <class Visit>
void for_each_placement(const Machine& machine, double angle, Visit&& visit) {
  for (const Image& image : machine.domain.images) {
    visit(false, image);
    if (machine.rotor.exists()) {
      visit(true, Image{Eigen::Isometry3d(rotation_about_z(angle)) * image.map, image.sign});
    }
  }
}

/// The part of a convex polygon inside a tetrahedron.
std::vector<Vec3> clip(const Mesh& mesh, int tet, std::vector<Vec3> polygon) {
  for (int side = 0; side < 4 && !polygon.empty(); ++side) {
    std::vector<Vec3> kept;
    Vec3 from = polygon.back();
    double from_depth = barycentric(mesh, tet, from)[side];
    for (const Vec3& to : polygon) {
      const double depth = barycentric(mesh, tet, to)[side];
      if ((depth > 0) != (from_depth > 0)) {
        kept.emplace_back(from + from_depth / (from_depth - depth) * (to - from));
      }
      if (depth > 0) kept.push_back(to);
      from = to;
      from_depth = depth;
    }
    polygon = std::move(kept);
  }
  return polygon;
}

void check_flat_and_convex(const std::vector<Vec3>& corners, const Place& place) {
  const Vec3 area = polygon_area(corners);
  bool sound = area.norm() > 0;
  for (std::size_t k = 0; sound && k < corners.size(); ++k) {
    const Vec3 side = corners[(k + 1) % corners.size()] - corners[k];
    sound = std::abs(side.dot(area.normalized())) < 1e-3 * std::sqrt(area.norm()) &&
            std::ranges::all_of(corners, [&](const Vec3& other) {
              return side.cross(other - corners[k]).dot(area) > -1e-6 * area.squaredNorm();
            });
  }
  if (!sound) {
    throw InputError(place, "a section must be a flat, convex polygon; list its corners in order");
  }
}

}  // namespace

Vec3 polygon_area(const std::vector<Vec3>& corners) {
  Vec3 area = Vec3::Zero();
  for (std::size_t k = 2; k < corners.size(); ++k) {
    area += (corners[k - 1] - corners[0]).cross(corners[k] - corners[0]) / 2;
  }
  return area;
}

FieldProbe FieldProbe::at_point(const Machine& machine, double angle, const Vec3& point,
                                const Place& place) {
  const Mesh& mesh = machine.domain.mesh;
  FieldProbe probe;
  // Between two stations the faceted sides of the sliding surface leave slivers. A point in one is
  // found with the rotor at the nearer.
  for (const double turn :
       {angle, std::ranges::max(machine.rotor.sliding->stops(angle), {}, &Stop::weight).angle}) {
    if (!probe.samples_.empty()) break;
    for_each_placement(machine, turn, [&](bool turns, const Image& image) {
      const Vec3 meshed = image.map.inverse() * point;
      for (const int tet : machine.domain.locator.tets_at(meshed)) {
        if (machine.rotor.holds[tet] != turns) continue;
        probe.samples_.push_back({tet, barycentric(mesh, tet, meshed), image.flux_density_map()});
      }
    });
  }
  if (probe.samples_.empty()) {
    throw InputError(place, fmt::format("the point {} is outside the mesh and its images; check it "
                                        "against mesh.unit",
                                        mesh.describe(point)));
  }
  const auto solid = [&](const Sample& sample) {
    return !machine.materials.of(sample.tet).like_air();
  };
  if (!std::ranges::all_of(probe.samples_, solid)) std::erase_if(probe.samples_, solid);
  for (Sample& sample : probe.samples_) sample.weight /= static_cast<double>(probe.samples_.size());
  return probe;
}

FieldProbe FieldProbe::over_polygon(const Machine& machine, double angle,
                                    const std::vector<Vec3>& corners, const Place& place) {
  check_flat_and_convex(corners, place);
  const Mesh& mesh = machine.domain.mesh;
  const Vec3 area = polygon_area(corners);
  double covered = 0;
  // A section often lies on faces of the mesh. Moved a hair off them, it is in one element or the
  // other, and the flux through a face is the same from both. On the boundary only one way works.
  for (const double hair : {1e-7, -1e-7}) {
    FieldProbe probe;
    covered = 0;
    for_each_placement(machine, angle, [&](bool turns, const Image& image) {
      std::vector<Vec3> meshed;
      Eigen::AlignedBox3d box;
      for (const Vec3& corner : corners) {
        meshed.emplace_back(image.map.inverse() * (corner + hair * area / std::sqrt(area.norm())));
        box.extend(meshed.back());
      }
      for (const int tet : machine.domain.locator.tets_near(box)) {
        if (machine.rotor.holds[tet] != turns) continue;
        const std::vector<Vec3> piece = clip(mesh, tet, meshed);
        for (std::size_t k = 2; k < piece.size(); ++k) {
          const double size = polygon_area({piece[0], piece[k - 1], piece[k]}).norm();
          probe.samples_.push_back(
              {tet, barycentric(mesh, tet, (piece[0] + piece[k - 1] + piece[k]) / 3),
               size * image.flux_density_map()});
          covered += size / area.norm();
        }
      }
    });
    if (covered > 0.995) return probe;
  }
  throw InputError(place, fmt::format("only {:.0f} % of the section is in the mesh and its images; "
                                      "check its corners against mesh.unit",
                                      std::floor(100 * covered)));
}

Vec3 FieldProbe::read(const Snapshot& snapshot) const {
  Vec3 sum = Vec3::Zero();
  for (const Sample& sample : samples_)
    sum += sample.weight * snapshot.flux_density(sample.tet, sample.point);
  return sum;
}

}  // namespace fluxlink::fe
