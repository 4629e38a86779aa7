// Each step splits one edge and all elements around it, so the mesh is conforming at all times.

#include "fe/refine/bisection.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace fluxlink::fe {
namespace {

using Edge = SplitMesh::Edge;

template <class Measure>
Edge edge_with_most(const std::array<int, 4>& tet, const Measure& measure) {
  const auto edge_of = [&](const std::array<int, 2>& corners) {
    return Edge{tet[corners[0]], tet[corners[1]]};
  };
  return edge_of(std::ranges::max(edge_corners, {},
                                  [&](const auto& corners) { return measure(edge_of(corners)); }));
}

Edge longest_edge(const SplitMesh& mesh, int tet) {
  return edge_with_most(mesh.tets()[tet].corners, [&](Edge edge) { return mesh.length(edge); });
}

// As in M.-C. Rivara's method, which keeps the elements' shapes.
void split_with_longer_ones(SplitMesh& mesh, Edge wanted) {
  // With some slack a split draws fewer others after it, and the shapes hardly suffer.
  constexpr double slack = 1.2;
  std::vector<Edge> waiting = {wanted};
  while (!waiting.empty()) {
    const Edge edge = waiting.back();
    Edge longest = edge;
    for (const int tet : mesh.tets_to_split(edge)) {
      const Edge other = longest_edge(mesh, tet);
      if (mesh.length(other) > mesh.length(longest)) longest = other;
    }
    if (mesh.length(longest) > slack * mesh.length(edge)) {
      waiting.push_back(longest);
    } else {
      mesh.split(edge);
      waiting.pop_back();
    }
  }
}

// A new node on a curved face may pass the straight edges of a thin element behind it. Splitting
// those brings them along. Returns the old elements in which that has not helped.
std::set<int> mend_crushed_elements(SplitMesh& mesh, const std::set<int>& tight) {
  constexpr int rounds = 5;
  constexpr int strict_rounds = 2;  // an element that was nearly crushed from the start stays so
  constexpr double least_fullness = 0.02;
  for (int round = 0; round < rounds; ++round) {
    for (int tet = 0, count = static_cast<int>(mesh.tets().size()); tet < count; ++tet) {
      const bool sound = round < strict_rounds
                             ? std::min(mesh.fullness(tet), mesh.swelling(tet)) > 0.2
                             : mesh.fullness(tet) > least_fullness;
      if (sound || tight.contains(mesh.tets()[tet].origin)) continue;
      mesh.split(edge_with_most(mesh.tets()[tet].corners,
                                [&](Edge edge) { return mesh.sag_across(tet, edge); }));
    }
  }
  std::set<int> failed;
  for (int tet = 0; tet < std::ssize(mesh.tets()); ++tet) {
    const int origin = mesh.tets()[tet].origin;
    if (mesh.fullness(tet) <= (tight.contains(origin) ? 0 : least_fullness)) failed.insert(origin);
  }
  return failed;
}

}  // namespace

void halve_evenly(SplitMesh& mesh, std::span<const int> halvings) {
  for (bool changed = true; std::exchange(changed, false);) {
    for (int tet = 0, count = static_cast<int>(mesh.tets().size()); tet < count; ++tet) {
      if (mesh.tets()[tet].halvings >= halvings[mesh.tets()[tet].origin]) continue;
      split_with_longer_ones(mesh, longest_edge(mesh, tet));
      changed = true;
    }
  }
}

Mesh bisect(const Domain& domain, const Curvature& curvature,
            const std::function<void(SplitMesh&)>& split) {
  for (std::set<int> tight;;) {
    SplitMesh mesh(domain, curvature, tight);
    split(mesh);
    const std::set<int> failed = mend_crushed_elements(mesh, tight);
    if (failed.empty()) return mesh.finish();
    if (std::ranges::includes(tight, failed)) {
      const Mesh& old = domain.mesh;
      throw InputError(
          {old.file}, fmt::format("the elements of {} at {} are too flat to follow the curved face "
                                  "beside them; mesh that place more finely",
                                  old.region_of(*failed.begin()),
                                  old.describe(old.centre(old.tets[*failed.begin()]))));
    }
    tight.insert(failed.begin(), failed.end());
  }
}

}  // namespace fluxlink::fe
