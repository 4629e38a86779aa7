// Each step splits one edge and all elements around it, so the mesh is conforming at all times.

#include "fe/refine/bisection.hpp"

#include <algorithm>
#include <limits>
#include <set>

namespace fluxlink::fe {
namespace {

// A search along each free way, in ever shorter steps, for the most room in the tightest element.
void ease(SplitMesh& mesh, int node) {
  constexpr double enough = 0.5;
  constexpr int most_tries = 24;
  const std::vector<Vec3> ways = mesh.free_ways(node);
  if (ways.empty()) return;
  double step = INFINITY;
  std::vector<double> floors;  // no element is crushed for another's sake
  for (const int tet : mesh.tets_at(node)) {
    floors.push_back(std::min(mesh.fullness(tet), enough / 2));
    for (const int other : mesh.tets()[tet].corners) {
      if (other != node) step = std::min(step, mesh.length({node, other}) / 4);
    }
  }
  const auto room_with = [&](const Vec3& at) {
    mesh.move(node, at);
    double least = enough;
    for (int k = 0; const int tet : mesh.tets_at(node)) {
      if (mesh.fullness(tet) < floors[k++]) return std::numeric_limits<double>::lowest();
      least = std::min(least, mesh.room(tet));
    }
    return least;
  };
  Vec3 best = mesh.node(node);
  double most = room_with(best);
  for (int tries = 0; tries < most_tries && most < enough; ++tries) {
    const Vec3 from = best;
    for (const Vec3& way : ways) {
      for (const Vec3& at : {Vec3(from + step * way), Vec3(from - step * way)}) {
        if (const double room = room_with(at); room > most)
          std::tie(best, most) = std::tie(at, room);
      }
    }
    if (best == from) step /= 2;
  }
  mesh.move(node, best);
}

// A new node on a curved face may pass the straight edges of a thin element behind it. Moving its
// other nodes makes room, and splitting its edges brings them along. Returns the old elements in
// which neither has helped.
std::set<int> mend_crushed_elements(SplitMesh& mesh) {
  constexpr int rounds = 5;
  constexpr int strict_rounds = 2;  // an element that was nearly crushed from the start stays so
  const auto has_room = [&](int tet, double least) {
    const double fullness = mesh.fullness(tet);
    return fullness > least / 5 && mesh.room(tet) > least * fullness;
  };
  constexpr double roomy = 2 * Curvature::crushed;
  // At a cusp, each split only makes more to mend.
  const std::size_t most = mesh.tets().size() + mesh.tets().size() / 20 + 100;
  for (int round = 0; round <= rounds && mesh.tets().size() < most; ++round) {
    for (int tet = 0, count = static_cast<int>(mesh.tets().size()); tet < count; ++tet) {
      if (has_room(tet, roomy)) continue;
      for (const int node : mesh.tets()[tet].corners) ease(mesh, node);
      if (round == rounds || mesh.tets().size() >= most) continue;
      if (!has_room(tet, round < strict_rounds ? roomy : Curvature::crushed))
        mesh.split(mesh.most_sagging(tet));
    }
  }
  std::set<int> failed;
  for (int tet = 0; tet < std::ssize(mesh.tets()); ++tet) {
    if (!has_room(tet, Curvature::crushed)) failed.insert(mesh.tets()[tet].origin);
  }
  return failed;
}

}  // namespace

Mesh bisect(const Domain& domain, const Curvature& curvature, std::span<const ElementError> errors,
            double share, std::size_t most) {
  using enum SplitMesh::Restraint;
  for (std::map<int, SplitMesh::Restraint> restraints;;) {
    SplitMesh mesh(domain, curvature, restraints);
    split_where_it_pays(mesh, errors, share, most);
    const std::map before = restraints;
    for (const int origin : mend_crushed_elements(mesh))
      restraints[origin] = before.contains(origin) ? frozen : tight;
    if (restraints == before) return mesh.finish();
  }
}

}  // namespace fluxlink::fe
