#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "fe/mesh/msh_reader.hpp"
#include "mesher/pieces.hpp"

namespace fluxlink::mesher {
namespace {

double height_of(const Entity& face) {
  return box_of({face}).center().z();
}

Entities level_faces(const Entities& solids) {
  Entities faces = bounding(solids, 2);
  std::erase_if(faces, std::not_fn(is_level));
  return faces;
}

/// The level faces of all bodies, laid on z = 0. The bodies are the zone's solids, and then its
/// space.
struct Plan {
  explicit Plan(const Zone& zone) {
    for (const Solid& solid : zone.solids) add({solid.shape});
    add(zone.space);
    synchronize();
  }

  void add(const Entities& body) {
    const Entities own = level_faces(body);
    for (const Entity& face : own) {
      const double height = height_of(face);
      // A plain prism's two ends are the same in the plan.
      if (own.size() != 2 || face == own[0]) {
        faces.push_back(
            moved_copy({face}, Eigen::Isometry3d(Eigen::Translation3d(0, 0, -height)))[0]);
      }
      lids.push_back({bodies, faces.size() - 1, height});
    }
    ++bodies;
  }

  struct Lid {
    std::size_t body;
    std::size_t face;
    double height;
  };
  Entities faces;
  std::vector<Lid> lids;
  std::size_t bodies = 0;
};

/// What lies above a piece of the plan in one layer.
struct Filling {
  bool in_zone = false;
  const Solid* solid = nullptr;
};

/// A point is in a body if an odd number of its level faces lie below it.
std::vector<Filling> column_over(const Zone& zone, const Plan& plan, const Pieces& pieces,
                                 const Entity& piece, const std::vector<double>& heights) {
  std::vector<Plan::Lid> lids = plan.lids;
  std::erase_if(lids, [&](const Plan::Lid& lid) {
    return std::ranges::count(pieces.of[lid.face], piece) == 0;
  });
  std::vector<Filling> column(heights.size() - 1);
  for (std::size_t layer = 0; layer < column.size(); ++layer) {
    const double middle = std::midpoint(heights[layer], heights[layer + 1]);
    std::vector<bool> inside(plan.bodies);
    for (const Plan::Lid& lid : lids) {
      if (lid.height < middle) inside[lid.body].flip();
    }
    column[layer].in_zone = inside.back();
    for (std::size_t body = 0; body < zone.solids.size(); ++body) {
      if (!inside[body]) continue;
      if (!inside.back())
        throw crosses_the_gap(zone.drawing, zone.solids[body],
                              mass_of(piece).centre + middle * Vec3::UnitZ());
      if (const Solid* other = std::exchange(column[layer].solid, &zone.solids[body]))
        check_overlap(zone.drawing, *other, zone.solids[body],
                      mass_of(piece).centre + middle * Vec3::UnitZ());
    }
  }
  return column;
}

}  // namespace

bool is_stack(const Entities& solids) {
  return std::ranges::all_of(bounding(solids, 2),
                             [](const Entity& face) { return is_level(face) || is_upright(face); });
}

std::vector<double> levels_of(const Entities& solids) {
  std::vector<double> levels;
  for (const Entity& face : level_faces(solids)) levels.push_back(height_of(face));
  return levels;
}

TetMesh mesh_as_stack(const Zone& zone, SizeField sizes, const std::vector<double>& heights) {
  const Plan plan(zone);
  const Pieces pieces = cut_into_pieces(zone, plan.faces);
  std::map<Entity, std::vector<Filling>> columns;
  for (const Entity& piece : pieces.all)
    columns[piece] = column_over(zone, plan, pieces, piece, heights);
  // The sector's sides are no detail: without them, equal slots get meshes that are alike.
  Entities curves = bounding(pieces.all, 1);
  std::erase_if(curves, [&](const Entity& curve) {
    return zone.cell.side_of(points_of({curve}), zone.drawing.tolerance()) >= 0;
  });
  sizes.add_details(curves);
  TetMesh base;
  const auto triangles = mesh_pieces(zone, pieces.all, sizes, base);
  const std::vector<Vec3>& flat = base.nodes;

  TetMesh mesh;
  for (const double height : heights) {
    for (const Vec3& node : flat) mesh.nodes.emplace_back(node.x(), node.y(), height);
  }
  for (const auto& [piece, corners] : triangles) {
    for (std::size_t k = 0; k < corners.size(); k += 3) {
      // Nodes rank by their radius, so that both sides of a sector get equal diagonals.
      Triangle face = {corners[k], corners[k + 1], corners[k + 2]};
      std::ranges::sort(face, {}, [&](int node) {
        return std::pair(std::lround(flat[node].norm() / zone.drawing.tolerance()), node);
      });
      const auto at = [&](std::size_t level) {
        const int first = static_cast<int>(level * flat.size());
        return Triangle{first + face[0], first + face[1], first + face[2]};
      };
      for (std::size_t layer = 0; layer + 1 < heights.size(); ++layer) {
        const auto [in_zone, solid] = columns[piece][layer];
        const bool upside_down = heights[layer] + heights[layer + 1] < 0;  // for a mirrored sector
        if (in_zone)
          mesh.add_prism(at(layer + (upside_down ? 1 : 0)), at(layer + (upside_down ? 0 : 1)),
                         solid);
      }
    }
  }
  // An edge between two heights bulges as its shadow on the plan does.
  const auto count = static_cast<int>(flat.size());
  for (const std::array<int, 4>& tet : mesh.tets) {
    for (const auto [from, to] : fe::msh_edge_corners) {
      if (const Vec3 bulge = base.bulge(tet[from] % count, tet[to] % count); !bulge.isZero(0))
        mesh.bulges[std::minmax(tet[from], tet[to])] = bulge;
    }
  }
  return mesh;
}

}  // namespace fluxlink::mesher
