// Each step splits one edge and all elements around it, so the mesh is conforming at all times.

#include "fe/refine/bisection.hpp"

#include <algorithm>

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
    if (!tight.contains(origin) && mesh.fullness(tet) <= least_fullness) failed.insert(origin);
  }
  return failed;
}

}  // namespace

Mesh bisect(const Domain& domain, const Curvature& curvature, std::span<const ElementError> errors,
            double share, std::size_t most) {
  for (std::set<int> tight;;) {
    SplitMesh mesh(domain, curvature, tight);
    split_where_it_pays(mesh, errors, share, most);
    const std::set<int> failed = mend_crushed_elements(mesh, tight);
    if (failed.empty()) return mesh.finish();
    tight.insert(failed.begin(), failed.end());
  }
}

}  // namespace fluxlink::fe
