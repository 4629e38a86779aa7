#include "mesher/solids_mesher.hpp"

#include <algorithm>

#include "core/text.hpp"
#include "mesher/gap_layers.hpp"
#include "mesher/resolution.hpp"
#include "mesher/zone.hpp"

namespace fluxlink::mesher {
namespace {

void check_surfaces(const fe::CadJob& job) {
  const std::vector<std::string> walls = {"top", "bottom", "outside"};
  for (const auto& [name, place] : job.surfaces) {
    if (std::ranges::count(walls, name) > 0) continue;
    throw InputError(place, "surface " + quote(name) + " is none of the air around " + job.file +
                                suggest(name, walls, "It has"));
  }
}

}  // namespace

void mesh_solids(const fe::CadJob& job, double per_metre, int attempt, const std::string& output) {
  check_surfaces(job);
  const Drawing drawing = read_drawing(job, per_metre);
  const Layout layout = lay_out(drawing, attempt < 2);
  const Resolution resolution(drawing, layout, attempt == 0 ? 1 : 2);
  std::vector<TetMesh> meshes;
  for (const Side& side : layout.sides) {
    const Zone zone{drawing, layout.cell, side.solids, side.space};
    TetMesh& mesh = meshes.emplace_back(
        resolution.heights().empty()
            ? mesh_freely(zone, resolution.sizes(side))
            : mesh_as_stack(zone, resolution.sizes(side), resolution.heights()));
    mesh.turns = side.turns;
    if (side.band)
      add_gap_layers(mesh, *side.band, resolution.layers(*side.band), layout.cell,
                     drawing.tolerance());
  }
  write_msh(output, drawing, layout.air, meshes);
}

}  // namespace fluxlink::mesher
