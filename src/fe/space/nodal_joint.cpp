// The mean of the potential under each of a seam's functions is the same from both sides. Means,
// unlike integrals, agree for a level potential however the two sides are faceted.

#include <set>

#include "fe/space/joint_builder.hpp"
#include "fe/space/nodal_space.hpp"

namespace fluxlink::fe {

Joint NodalSpace::join(const MaterialMap& materials, std::span<const int> floating) const {
  if (!domain_.has_seams()) return {};
  const Topology& topology = domain_.topology;
  JointBuilder builder(domain_, materials, order(), Multiplier::flux);
  const auto area = [&](int face) { return area_vector(domain_.mesh, topology, face).norm(); };
  std::vector<std::array<double, 2>> areas(builder.samples());
  for (const Seams::Term& term : builder.terms())
    areas[term.sample][term.second ? 1 : 0] += area(term.face) * Vec3(term.moments.data()).sum();
  for (const Seams::Term& term : builder.terms()) {
    const auto [first, second] = areas[term.sample];
    if (std::min(first, second) <= 0) continue;
    const double weight = term.sign * area(term.face) / (term.second ? -second : first);
    const std::array<int, 3> edges = topology.face_edges(term.face);
    for (int k = 0; k < 3; ++k) {
      const bool turns = domain_.face_turns(term.face);
      builder.add(term.sample, turns, parts_.dofs[topology.faces[term.face][k]],
                  weight * term.moments[k]);
      if (order() == 1) continue;
      builder.add(term.sample, turns, parts_.dofs[edge_part(edges[k])],
                  4 * weight * term.moments[3 + k]);
    }
  }
  // A surface of normal flux has one level, across a seam too.
  std::set<std::pair<int, int>> joined;
  for (const Link& link : domain_.links()) {
    const Dof first = parts_.dofs[topology.edges[link.edges[0]][0]];
    const Dof second = parts_.dofs[topology.edges[link.edges[1]][0]];
    if (!link.normal_flux || !joined.emplace(first.index, second.index).second) continue;
    const int sample = builder.add_sample();
    builder.add(sample, link.turns[0], first, 1);
    builder.add(sample, link.turns[1], second, -link.strength_sign);
  }
  std::vector<int> unknowns;
  for (const int part : floating) unknowns.push_back(parts_.dofs[part].index);
  Joint joint = std::move(builder).build(parts_.unknowns, areas);
  add_springs(joint, domain_, Multiplier::flux, unknowns);
  return joint;
}

}  // namespace fluxlink::fe
