#include <algorithm>

#include "mesher/pieces.hpp"

namespace fluxlink::mesher {

TetMesh mesh_freely(const Zone& zone, SizeField sizes) {
  Entities shapes = shapes_of(zone.solids);
  shapes.insert(shapes.end(), zone.space.begin(), zone.space.end());
  const Pieces pieces = cut_into_pieces(zone, shapes);
  std::map<Entity, const Solid*> holders;
  Entities filled;
  for (std::size_t k = 0; k < zone.solids.size(); ++k) {
    for (const Entity& piece : pieces.of[k]) {
      const auto [held, is_new] = holders.try_emplace(piece, &zone.solids[k]);
      if (!is_new)
        check_overlap(zone.drawing, *held->second, zone.solids[k], mass_of(piece).centre);
      const auto holds = [&](const Entities& space) {
        return std::ranges::count(space, piece) > 0;
      };
      if (std::none_of(pieces.of.end() - std::ssize(zone.space), pieces.of.end(), holds))
        throw crosses_the_gap(zone.drawing, zone.solids[k], mass_of(piece).centre);
      filled.push_back(piece);
    }
  }
  sizes.add_details(bounding(filled, 1));

  TetMesh mesh;
  for (const auto& [piece, corners] : mesh_pieces(zone, pieces.all, sizes, mesh)) {
    for (std::size_t k = 0; k < corners.size(); k += 4)
      mesh.tets.push_back({corners[k], corners[k + 1], corners[k + 2], corners[k + 3]});
    mesh.solids.resize(mesh.tets.size(), holders[piece]);
  }
  return mesh;
}

}  // namespace fluxlink::mesher
