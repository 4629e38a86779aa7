#include "fe/seam/circuits.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/signed_sets.hpp"
#include "fe/domain/loose_sides.hpp"

namespace fluxlink::fe {
namespace {

using End = Sheet::End;

/// The differences of a function that may jump by whole periods.
template <class Function>
Eigen::VectorXd differences(const Domain& domain, const Sheet& sheet, double period,
                            const Function& function) {
  Eigen::VectorXd by_edge = Eigen::VectorXd::Zero(std::ssize(domain.topology.edges));
  for (const int face : sheet.faces) {
    for (const int edge : domain.topology.face_edges(face)) {
      const auto value = [&](int end) {
        const Vec3& point = domain.mesh.nodes[domain.topology.edges[edge][end]];
        return sheet.sign_at(point) * function(point);
      };
      by_edge[edge] = std::remainder(value(1) - value(0), period);
    }
  }
  return by_edge;
}

}  // namespace

std::vector<SheetField> sheet_fields(const Domain& domain) {
  std::vector<SheetField> fields;
  if (domain.symmetry.kind == SymmetryKind::antiperiodic) return fields;
  for (const Sheet& sheet : domain.sheets()) {
    const auto ends_of = [&](End kind) { return std::ranges::count(sheet.ends, kind); };
    if (ends_of(End::wall) + ends_of(End::closed) == 2) {
      const auto angle = [](const Vec3& point) { return std::atan2(point.y(), point.x()); };
      fields.push_back({&sheet, true, differences(domain, sheet, 2 * pi, angle)});
    }
    if (ends_of(End::wall) + ends_of(End::axis) == 0) {
      const double period = ends_of(End::closed) == 2 ? 1 : ends_of(End::fold) == 2 ? 2 : INFINITY;
      const auto share = [&](const Vec3& at) { return sheet.way_to(at) / sheet.profile.length(); };
      fields.push_back({&sheet, false, differences(domain, sheet, period, share)});
    }
  }
  return fields;
}

std::vector<LevelTie> level_ties(const Domain& domain) {
  const Topology& topology = domain.topology;
  std::vector<LevelTie> ties;
  for (const Sheet& sheet : domain.sheets()) {
    const auto sign = [&](int face) {
      return sheet.sign_at(domain.mesh.centre(topology.faces[face]));
    };
    const int first = sheet.faces.front();
    for (const int face : sheet.faces)
      ties.push_back(
          {{topology.faces[first][0], topology.faces[face][0]}, sign(first) * sign(face)});
  }
  for (const auto& [first, second] : pair_side_rims(domain)) {
    ties.push_back({{topology.edges[first.edge][0], topology.edges[second.edge][0]},
                    domain.symmetry.strength_sign()});
  }
  return ties;
}

std::vector<RimPath> rim_paths(const Domain& domain) {
  const Mesh& mesh = domain.mesh;
  const Topology& topology = domain.topology;
  // The axis is on both sides, so each has its own copy of the nodes.
  SignedSets stretches(2 * mesh.nodes.size());
  const auto item = [&](const RimEdge& rim, int end) {
    return 2 * topology.edges[rim.edge][end] + (domain.kind(rim.face) == FaceKind::first_loose);
  };
  std::vector<RimEdge> rims;
  for (const FaceKind kind : {FaceKind::first_loose, FaceKind::second_loose}) {
    for (const RimEdge& rim : domain.rim_of(domain.faces_of(kind))) {
      if (rim.beyond == FaceKind::wall) continue;
      rims.push_back(rim);
      stretches.tie(item(rim, 0), item(rim, 1));
    }
  }
  for (const auto& [first, second] : pair_side_rims(domain)) {
    if (first.beyond != FaceKind::wall) stretches.tie(item(first, 0), item(second, 0));
  }
  std::map<int, RimPath> by_root;
  for (const RimEdge& rim : rims) {
    const Vec3& from = mesh.nodes[topology.edges[rim.edge][0]];
    const Vec3 turn = (mesh.nodes[topology.edges[rim.edge][1]] - from)
                          .cross(mesh.centre(topology.faces[rim.face]) - from);
    const int sign =
        domain.kind(rim.face) == FaceKind::first_loose ? 1 : domain.symmetry.strength_sign();
    RimPath& path = by_root[stretches.find(item(rim, 0)).root];
    path.turns = domain.face_turns(rim.face);
    path.edges.emplace_back(rim.edge,
                            turn.dot(area_vector(mesh, topology, rim.face)) > 0 ? sign : -sign);
  }
  std::vector<RimPath> paths;
  paths.reserve(by_root.size());
  for (auto& [root, path] : by_root) paths.push_back(std::move(path));
  return paths;
}

std::vector<int> tets_near_seams(const Domain& domain) {
  constexpr int layers = 3;
  const Mesh& mesh = domain.mesh;
  std::vector<bool> reached(mesh.nodes.size());
  for (int face = 0; face < std::ssize(domain.topology.faces); ++face) {
    for (const int node : domain.topology.faces[face])
      reached[node] = reached[node] || domain.on_seam(face);
  }
  std::vector<int> tets;
  for (int layer = 0; layer < layers; ++layer) {
    tets.clear();
    for (int tet = 0; tet < std::ssize(mesh.tets); ++tet) {
      if (std::ranges::any_of(mesh.tets[tet], [&](int node) -> bool { return reached[node]; }))
        tets.push_back(tet);
    }
    for (const int tet : tets) {
      for (const int node : mesh.tets[tet]) reached[node] = true;
    }
  }
  return tets;
}

}  // namespace fluxlink::fe
