#include "fe/domain/loose_sides.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace fluxlink::fe {
namespace {

/// Two meshes of one curved surface lie less than this share of a face's size apart.
constexpr double apart = 0.15;

double size_of(const Domain& domain, int face) {
  return std::sqrt(2 * area_vector(domain.mesh, domain.topology, face).norm());
}

OnFace nearest_on_face(const Domain& domain, int face, const Vec3& point) {
  std::array<Vec3, 3> corners;
  for (int k = 0; k < 3; ++k) corners[k] = domain.mesh.nodes[domain.topology.faces[face][k]];
  const Vec3 normal = (corners[1] - corners[0]).cross(corners[2] - corners[0]);
  OnFace nearest{face, {}, std::abs(normal.normalized().dot(point - corners[0]))};
  for (int k = 0; k < 3; ++k) {
    nearest.shares[k] =
        (corners[(k + 1) % 3] - point).cross(corners[(k + 2) % 3] - point).dot(normal) /
        normal.squaredNorm();
  }
  if (std::ranges::min(nearest.shares) >= 0) return nearest;
  nearest.distance = INFINITY;
  for (int k = 0; k < 3; ++k) {
    const Vec3 edge = corners[(k + 1) % 3] - corners[k];
    const double share = std::clamp((point - corners[k]).dot(edge) / edge.squaredNorm(), 0.0, 1.0);
    const double distance = (corners[k] + share * edge - point).norm();
    if (distance >= nearest.distance) continue;
    nearest = {face, {}, distance};
    nearest.shares[k] = 1 - share;
    nearest.shares[(k + 1) % 3] = share;
  }
  return nearest;
}

[[noreturn]] void refuse_shape(const Domain& domain, int face, const Vec3& point) {
  throw InputError(domain.symmetry.place,
                   fmt::format("the sector's sides differ in shape: the face of {} at {} meets "
                               "nothing on the other side of {}; check sectors and kind, and cut "
                               "both sides alike",
                               domain.mesh.region_of(domain.topology.face_tets[face][0]),
                               domain.mesh.describe(point), domain.mesh.file));
}

}  // namespace

std::optional<OnFace> nearest_on_faces(const Domain& domain, const Vec3& point, double reach,
                                       const std::function<bool(int)>& wanted) {
  std::optional<OnFace> nearest;
  const Vec3 margin = Vec3::Constant(reach);
  for (const int tet : domain.locator.tets_near({point - margin, point + margin})) {
    for (const int face : domain.topology.tet_faces[tet]) {
      if (!domain.topology.on_boundary(face) || !wanted(face)) continue;
      const OnFace on = nearest_on_face(domain, face, point);
      if (on.distance <= (nearest ? nearest->distance : reach)) nearest = on;
    }
  }
  return nearest;
}

int power_to_other_side(const Domain& domain, int face) {
  const Vec3 normal = area_vector(domain.mesh, domain.topology, face).normalized();
  const Vec3 centre = domain.mesh.centre(domain.topology.faces[face]);
  // With two sectors both powers fit, and the first side is the one that looks backwards.
  const int likely = centre.cross(normal).z() < 0 ? 1 : -1;
  for (const int power : {likely, -likely}) {
    const Mat3 map = domain.symmetry.map(power);
    const auto opposite = [&](int other) {
      return domain.face_turns(other) == domain.face_turns(face) &&
             area_vector(domain.mesh, domain.topology, other).normalized().dot(map * normal) < -0.9;
    };
    if (nearest_on_faces(domain, map * centre, apart * size_of(domain, face), opposite))
      return power;
  }
  return 0;
}

OnFace across_sides(const Domain& domain, int face, const Vec3& point,
                    const std::function<bool(int)>& preferred) {
  const bool first = domain.kind(face) == FaceKind::first_loose;
  const Vec3 image = domain.symmetry.map(first ? 1 : -1) * point;
  const auto opposite = [&](int other) {
    return domain.kind(other) == (first ? FaceKind::second_loose : FaceKind::first_loose) &&
           domain.face_turns(other) == domain.face_turns(face);
  };
  const double size = size_of(domain, face);
  std::optional<OnFace> on = nearest_on_faces(domain, image, 1e-6 * size, opposite);
  if (!on) on = nearest_on_faces(domain, image, size, opposite);
  const double reach = on ? apart * std::max(size, size_of(domain, on->face)) : 0;
  if (!on || on->distance > reach) refuse_shape(domain, face, point);
  if (!preferred || preferred(on->face)) return *on;
  return nearest_on_faces(domain, image, reach,
                          [&](int other) { return opposite(other) && preferred(other); })
      .value_or(*on);
}

std::vector<std::array<RimEdge, 2>> pair_side_rims(const Domain& domain) {
  const auto middle = [&](const RimEdge& rim) {
    return domain.mesh.centre(domain.topology.edges[rim.edge]);
  };
  const std::vector<RimEdge> seconds = domain.rim_of(domain.faces_of(FaceKind::second_loose));
  std::vector<std::array<RimEdge, 2>> pairs;
  for (const RimEdge& first : domain.rim_of(domain.faces_of(FaceKind::first_loose))) {
    const Vec3 image = domain.symmetry.map(1) * middle(first);
    const auto distance = [&](const RimEdge& second) -> double {
      const bool on_axis = first.beyond == FaceKind::second_loose;
      const bool alike = second.beyond == (on_axis ? FaceKind::first_loose : first.beyond) &&
                         domain.face_turns(second.face) == domain.face_turns(first.face);
      return alike ? (middle(second) - image).norm() : INFINITY;
    };
    const auto nearest = std::ranges::min_element(seconds, {}, distance);
    if (nearest == seconds.end() || std::isinf(distance(*nearest)))
      refuse_shape(domain, first.face, middle(first));
    pairs.push_back({first, *nearest});
  }
  return pairs;
}

InputError crossing_error(const Domain& domain, const Vec3& point, const std::string& what,
                          const Place& place) {
  return {place, fmt::format("{} crosses the sector's sides at {}, and their meshes do not match; "
                             "give both sides the same mesh with Periodic Surface, or cut the "
                             "sector where no current crosses",
                             what, domain.mesh.describe(point))};
}

void refuse_across_loose_sides(const Domain& domain, std::span<const int> tets,
                               const std::string& what, const Place& place) {
  const auto is_among = [&](int face) {
    return std::ranges::binary_search(tets, domain.topology.face_tets[face][0]);
  };
  for (const int face : domain.faces_of(FaceKind::first_loose)) {
    const Vec3 centre = domain.mesh.centre(domain.topology.faces[face]);
    if (is_among(face) && is_among(across_sides(domain, face, centre).face))
      throw crossing_error(domain, centre, what, place);
  }
}

bool has_iron(const Domain& domain, const MaterialMap& materials, int face) {
  const Material& material = materials.of(domain.topology.face_tets[face][0]);
  return !material.linear() || material.relative_permeability > 5;
}

void check_iron_on_sides(const Domain& domain, const MaterialMap& materials) {
  for (const FaceKind kind : {FaceKind::first_loose, FaceKind::second_loose}) {
    for (const int face : domain.faces_of(kind)) {
      const auto alike = [&](int other) {
        return has_iron(domain, materials, other) == has_iron(domain, materials, face);
      };
      const Vec3 centre = domain.mesh.centre(domain.topology.faces[face]);
      const int met = across_sides(domain, face, centre, alike).face;
      if (alike(met)) continue;
      throw InputError(
          domain.symmetry.place,
          fmt::format("the sector's sides differ in shape: {} at {} meets {} on the other side, "
                      "and only one of them is iron; check sectors and kind, or cut the sector "
                      "elsewhere",
                      domain.mesh.region_of(domain.topology.face_tets[face][0]),
                      domain.mesh.describe(centre),
                      domain.mesh.region_of(domain.topology.face_tets[met][0])));
    }
  }
}

void check_loose_sides(const Domain& domain) {
  const Topology& topology = domain.topology;
  std::vector<int> loose_at(topology.edges.size(), -1);
  for (const FaceKind kind : {FaceKind::first_loose, FaceKind::second_loose}) {
    for (const int face : domain.faces_of(kind)) {
      for (const int node : topology.faces[face])
        across_sides(domain, face, domain.mesh.nodes[node]);
      for (const int edge : topology.face_edges(face)) loose_at[edge] = face;
    }
  }
  // A wall that carries straight on from a side is a part of that side with no partner.
  const auto normal = [&](int face) -> Vec3 {
    return area_vector(domain.mesh, topology, face).normalized();
  };
  for (const int face : domain.faces_of(FaceKind::wall)) {
    for (const int edge : topology.face_edges(face)) {
      if (loose_at[edge] >= 0 && normal(face).dot(normal(loose_at[edge])) > 0.99)
        refuse_shape(domain, face, domain.mesh.centre(topology.faces[face]));
    }
  }
}

}  // namespace fluxlink::fe
