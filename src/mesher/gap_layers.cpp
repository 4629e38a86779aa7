#include "mesher/gap_layers.hpp"

#include <algorithm>
#include <map>

namespace fluxlink::mesher {
namespace {

/// A node on the seat.
struct Foot {
  Vec2 target;  ///< on the sliding surface
  std::pair<long, double> rank;
  std::vector<int> column;  ///< the node itself, and those above it
};

/// The point on piece `k` of the sliding surface that faces a point on the seat. That is straight
/// across, except near a corner, which must meet the other's corner.
Vec2 facing(const Band& band, std::size_t k, const Vec2& at) {
  const Vec2 step = band.seat[k + 1] - band.seat[k];
  const Vec2 direction = step.normalized();
  const double along = std::clamp(direction.dot(at - band.seat[k]), 0.0, step.norm());
  const auto shift = [&](std::size_t corner, double distance) {
    const double full = direction.dot(band.sliding[corner] - band.seat[corner]);
    if (full == 0) return 0.0;
    return full * std::max(0.0, 1 - distance / std::min(4 * std::abs(full), step.norm()));
  };
  return band.sliding[k] +
         direction * (along - shift(k, 0) + shift(k, along) + shift(k + 1, step.norm() - along));
}

/// The piece of the seat that a face lies on, or -1.
int piece_under(const Profile& seat, const Rectangle& face, double tolerance) {
  for (int k = 0; k + 1 < std::ssize(seat); ++k) {
    const Rectangle piece = Rectangle(seat[k]).extend(seat[k + 1]);
    const bool round = piece.sizes().y() > piece.sizes().x();
    // A level triangle can have all corners on one circle, and still is no part of a cylinder.
    if (piece.exteriorDistance(face.min()) < tolerance &&
        piece.exteriorDistance(face.max()) < tolerance && (!round || face.sizes().y() > tolerance))
      return k;
  }
  return -1;
}

}  // namespace

void add_gap_layers(TetMesh& mesh, const Band& band, int layers, const Cell& cell,
                    double tolerance) {
  std::vector<double> lengths = {0};
  for (std::size_t k = 1; k < band.seat.size(); ++k)
    lengths.push_back(lengths.back() + (band.seat[k] - band.seat[k - 1]).norm());

  const auto make_foot = [&](int node, int piece) {
    const Vec3 at = mesh.nodes[node];
    const Vec2 from = radius_and_z(at);
    // Nodes rank by their way along the seat, so that both sides of a sector get equal diagonals.
    double way = lengths[piece] + (from - band.seat[piece]).norm();
    if (cell.mirrored && cell.side_of({at}, tolerance) == 1) way = lengths.back() - way;
    Foot foot{facing(band, piece, from),
              {std::lround(way / tolerance), std::atan2(at.y(), at.x())},
              {node}};
    const Vec3 outward =
        from.x() < tolerance ? Vec3::Zero() : Vec3(at.x() / from.x(), at.y() / from.x(), 0);
    const Vec3 end = foot.target.x() * outward + foot.target.y() * Vec3::UnitZ();
    for (int layer = 1; layer <= layers; ++layer) {
      foot.column.push_back(static_cast<int>(mesh.nodes.size()));
      mesh.nodes.emplace_back(at + (end - at) * layer / layers);
    }
    return foot;
  };

  std::map<int, Foot> feet;
  for (Triangle face : mesh.outer_faces()) {
    Rectangle box;
    for (const int node : face) box.extend(radius_and_z(mesh.nodes[node]));
    const int piece = piece_under(band.seat, box, tolerance);
    if (piece < 0) continue;
    for (const int node : face) {
      if (!feet.contains(node)) feet.emplace(node, make_foot(node, piece));
    }
    std::ranges::sort(face, {}, [&](int node) { return std::pair(feet.at(node).rank, node); });
    const auto above = [&](int layer) {
      return Triangle{feet.at(face[0]).column[layer], feet.at(face[1]).column[layer],
                      feet.at(face[2]).column[layer]};
    };
    for (int layer = 0; layer < layers; ++layer)
      mesh.add_prism(above(layer), above(layer + 1), nullptr);
  }
}

}  // namespace fluxlink::mesher
