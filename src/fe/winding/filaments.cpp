#include "fe/winding/filaments.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "fe/domain/loose_sides.hpp"

namespace fluxlink::fe {
namespace {

using Eigen::Vector4d;

/// A wire starts this far along a step, where no mesh has a face.
constexpr double odd_share = 0.4871309;

Vector4d coordinates(const Mesh& mesh, int tet, const Vec3& point) {
  return Vector4d(barycentric(mesh, tet, point).data());
}

Vector4d inside(Vector4d at) {
  at = at.cwiseMax(0);
  return at / at.sum();
}

}  // namespace

Vec3 Filaments::in_mesh(const Tip& tip) const {
  Vec3 point = Vec3::Zero();
  for (int k = 0; k < 4; ++k)
    point += tip.at[k] * domain_.mesh.nodes[domain_.mesh.tets[tip.tet][k]];
  return point;
}

InputError Filaments::outside(const Vec3& point) const {
  return {place_, fmt::format("this coil leaves the mesh at {}; keep its path and its whole "
                              "section inside, or mesh more air there",
                              domain_.mesh.describe(point))};
}

Filaments::Tip Filaments::locate(const Vec3& point, double current) const {
  for (const Image& image : domain_.images) {
    const Eigen::Isometry3d fold = image.map.inverse();
    const std::vector<int> tets = domain_.locator.tets_at(fold * point);
    if (tets.empty()) continue;
    const auto at = [&](int tet) { return coordinates(domain_.mesh, tet, fold * point); };
    const int tet = std::ranges::max(tets, {}, [&](int other) { return at(other).minCoeff(); });
    return {tet, inside(at(tet)), fold, image.sign * current};
  }
  throw outside(point);
}

// Along a straight line from a to b, l_i dl_j - l_j dl_i is constant.
void Filaments::record(Tip& tip, Vector4d to) {
  to = inside(to);
  const Vector4d from = tip.at;
  const Vec3 start = in_mesh(tip);
  tip.at = to;
  Tally& tally = tallies_[tip.tet];
  tally.length += std::abs(tip.current) * (in_mesh(tip) - start).norm();
  for (int edge = 0; edge < 6; ++edge) {
    const auto [i, j] = edge_corners[edge];
    tally.moments.row(edge) +=
        tip.current * (from[i] * to[j] - from[j] * to[i]) / 2 * (from + to).transpose();
  }
}

int Filaments::cross(Tip& tip, int side) const {
  const Mesh& mesh = domain_.mesh;
  const int face = domain_.topology.tet_faces[tip.tet][side];
  const auto here = [&] { return tip.fold.inverse() * in_mesh(tip); };
  if (std::ranges::binary_search(rotor_.faces, face)) {
    throw InputError(place_, fmt::format("this coil crosses the sliding surface at {}; keep its "
                                         "path and its whole section on one side",
                                         mesh.describe(here())));
  }
  if (const int plane = domain_.plane_of(face); plane >= 0) {
    const Image mirror = domain_.symmetry.planes[plane].reflection();
    tip.fold = mirror.map * tip.fold;
    tip.current *= mirror.sign;
    return side;
  }
  const auto beyond = domain_.neighbour(tip.tet, face);
  if (domain_.on_seam(face)) throw crossing_error(domain_, here(), "this coil", place_);
  if (!beyond) throw outside(here());
  const Mat3 back = domain_.symmetry.map(-beyond->power);
  const int entry = domain_.topology.local_face(beyond->tet, beyond->face);
  // The coordinates pass from node to node, so that a side that is slightly off loses no current.
  Vector4d at = Vector4d::Zero();
  for (const int k : face_corners[side]) {
    const Vec3 corner = back * mesh.nodes[mesh.tets[tip.tet][k]];
    at[std::ranges::min(face_corners[entry], {}, [&](int other) {
      return (mesh.nodes[mesh.tets[beyond->tet][other]] - corner).squaredNorm();
    })] = tip.at[k];
  }
  tip = {beyond->tet, at, Eigen::Isometry3d(back) * tip.fold,
         tip.current * domain_.symmetry.sign(beyond->power)};
  return entry;
}

bool Filaments::advance(Tip& tip, const Vec3& target, const Bundle::Joint* end, double reach) {
  const auto ends_on = [&](int face) {
    if (end == nullptr || domain_.kind(face) != FaceKind::wall) return false;
    const Vec3 centre = tip.fold * end->centre;
    const int plane = domain_.plane_of(face);
    if (plane < 0) return (in_mesh(tip) - centre).norm() < reach;
    const MirrorPlane& mirror = domain_.symmetry.planes[plane];
    return std::abs(mirror.normal.dot(centre) - mirror.offset) < 1e-3 * reach;
  };
  int entry = -1;
  for (auto left = domain_.images.size() * domain_.mesh.tets.size() + 100; left > 0; --left) {
    const Vector4d to = coordinates(domain_.mesh, tip.tet, tip.fold * target);
    int exit = -1;
    double share = 1;
    for (int k = 0; k < 4; ++k) {
      if (k == entry || to[k] >= 0 || tip.at[k] / (tip.at[k] - to[k]) > share) continue;
      share = tip.at[k] / (tip.at[k] - to[k]);
      exit = k;
    }
    Vector4d reached = tip.at + share * (to - tip.at);
    if (exit >= 0) reached[exit] = 0;
    record(tip, reached);
    if (exit < 0) return false;
    tallies_[tip.tet].outflow[exit] += tip.current;
    if (ends_on(domain_.topology.tet_faces[tip.tet][exit])) return true;
    entry = cross(tip, exit);
    tallies_[tip.tet].outflow[entry] -= tip.current;
  }
  throw InputError(place_, fmt::format("this coil runs exactly along an edge of the mesh at {}; "
                                       "move it a little",
                                       domain_.mesh.describe(target)));
}

// A wall may lie at a slant to the path, so each wire goes on past the end until it meets it.
void Filaments::run_to_wall(Tip tip, const Bundle& bundle, int joint, int direction, double u,
                            double v) {
  const int last = direction > 0 ? static_cast<int>(bundle.joints.size()) - 1 : 0;
  const Bundle::Joint& end = bundle.joints[last];
  const double reach = (end.width + end.height).norm();
  for (; joint != last + direction; joint += direction) {
    if (advance(tip, bundle.joints[joint].at(u, v), &end, reach)) return;
  }
  const Vec3 onward = (end.centre - bundle.joints[last - direction].centre).normalized();
  if (advance(tip, end.at(u, v) + reach / 2 * onward, &end, reach)) return;
  const Mesh& mesh = domain_.mesh;
  const auto [lowest, highest] =
      std::ranges::minmax(mesh.nodes, {}, [](const Vec3& node) { return node.z(); });
  throw InputError(
      place_,
      fmt::format("this path is not closed: it starts at {} and ends at {}. End it on its first "
                  "point or on an image of that, or put both ends on a boundary that no flux "
                  "crosses; the mesh reaches from z = {:.6g} to {:.6g}",
                  mesh.describe(bundle.joints.front().centre),
                  mesh.describe(bundle.joints.back().centre), lowest.z() / mesh.unit.metres,
                  highest.z() / mesh.unit.metres));
}

void Filaments::add(const Bundle& bundle, double u, double v, double current) {
  const std::vector<Bundle::Joint>& joints = bundle.joints;
  const int first = bundle.closed ? 0 : static_cast<int>(joints.size()) / 2 - 1;
  const Vec3 start =
      (1 - odd_share) * joints[first].at(u, v) + odd_share * joints[first + 1].at(u, v);
  const Tip origin = locate(start, current);
  Tip tip = origin;
  if (!bundle.closed) {
    run_to_wall(tip, bundle, first + 1, 1, u, v);
    tip.current = -tip.current;
    run_to_wall(tip, bundle, first, -1, u, v);
    return;
  }
  for (const Bundle::Joint& joint : std::span(joints).subspan(1)) advance(tip, joint.at(u, v));
  advance(tip, start);
  // The start may lie within rounding of a face.
  if (tip.tet != origin.tet) {
    const Vec3 centre = origin.fold.inverse() * domain_.mesh.centre(domain_.mesh.tets[origin.tet]);
    advance(tip, centre);
    record(tip, origin.at);
  }
}

double Filaments::element_size() const {
  constexpr double smaller_share = 0.2;  // of the wires' length
  std::vector<std::pair<double, double>> volumes;
  double total = 0;
  for (const auto& [tet, tally] : tallies_)
    volumes.emplace_back(tet_geometry(domain_.mesh, tet).volume, tally.length);
  std::ranges::sort(volumes);
  for (const auto& [volume, length] : volumes) total += length;
  double passed = 0;
  for (const auto& [volume, length] : volumes) {
    passed += length;
    if (passed >= smaller_share * total) return std::cbrt(6 * std::sqrt(2) * volume);
  }
  return 0;
}

// The constant density with these currents through the faces is -sum(outflow_k x_k) / (3 V).
void Filaments::fill(Coil& coil) const {
  const Mesh& mesh = domain_.mesh;
  for (const auto& [tet, tally] : tallies_) coil.current.tets.push_back(tet);
  std::ranges::sort(coil.current.tets);
  double total = 0;
  for (const int tet : coil.current.tets) {
    const Tally& tally = tallies_.at(tet);
    const std::array<int, 4>& corners = mesh.tets[tet];
    Vec3 sum = Vec3::Zero();
    for (int k = 1; k < 4; ++k)
      sum -= tally.outflow[k] * (mesh.nodes[corners[k]] - mesh.nodes[corners[0]]);
    coil.current.values.emplace_back(sum / (3 * tet_geometry(mesh, tet).volume));
    coil.moments.push_back(tally.moments);
    coil.wire_shares.push_back(tally.length);
    total += tally.length;
  }
  for (double& share : coil.wire_shares) share /= total;
}

}  // namespace fluxlink::fe
