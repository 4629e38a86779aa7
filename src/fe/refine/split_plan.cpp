// Most of a machine's error lies along the edges of its iron, where the field changes across the
// edge and hardly along it. So an element's size is measured by how the field changes, and long
// thin ones come about where they serve as well as many small ones.

#include "fe/refine/split_plan.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <queue>

namespace fluxlink::fe {
namespace {

/// Foresees the error of any part of an old element.
class ErrorModel {
 public:
  ErrorModel(const SplitMesh& mesh, std::span<const ElementError> errors) : mesh_(mesh) {
    constexpr double evenly = 0.02;  // so no element is meant to be over 7 times as long as wide
    for (int tet = 0; const auto& [amount, variation] : errors) {
      origins_.push_back({variation / (variation.trace() + 1e-300) + evenly * Mat3::Identity(), 1});
      origins_.back().scale = amount / of(tet, corners_of(tet));
      ++tet;
    }
  }

  struct Gain {
    double amount = 0;
    double by_element = 0;
  };
  /// Of splitting an edge; none if it is gone.
  [[nodiscard]] Gain gain(SplitMesh::Edge edge) const {
    const std::vector<SplitMesh::Edge> edges = mesh_.with_its_image(edge);
    double amount = 0;
    int added = 0;
    for (const SplitMesh::Edge& own : edges) {
      const Vec3 middle = (mesh_.node(own[0]) + mesh_.node(own[1])) / 2;
      for (const int tet : mesh_.tets_around(own)) {
        const std::array<Vec3, 4> whole = corners_of(tet);
        amount += of(tet, whole);
        for (int k = 0; k < 4; ++k) {
          if (std::ranges::count(own, mesh_.tets()[tet].corners[k]) == 0) continue;
          std::array<Vec3, 4> half = whole;
          half[k] = middle;
          amount -= of(tet, half) / 2;
        }
        ++added;
      }
    }
    return {amount, amount / std::max(added, 1)};
  }

 private:
  struct Origin {
    Mat3 metric;
    double scale;
  };

  [[nodiscard]] std::array<Vec3, 4> corners_of(int tet) const {
    std::array<Vec3, 4> corners;
    for (int k = 0; k < 4; ++k) corners[k] = mesh_.node(mesh_.tets()[tet].corners[k]);
    return corners;
  }

  /// If the tetrahedron had these corners, and the volume that it has now. The error's density goes
  /// with the square of the size: that is between a smooth field's fourth power and a corner's.
  [[nodiscard]] double of(int tet, const std::array<Vec3, 4>& corners) const {
    const SplitMesh::Tet& element = mesh_.tets()[tet];
    const Origin& origin = origins_[element.origin];
    double size = 0;
    for (const auto [from, to] : edge_corners) {
      const Vec3 along = corners[to] - corners[from];
      const double square = along.dot(origin.metric * along);
      size += square * square;
    }
    return std::ldexp(origin.scale * std::sqrt(size), -element.halvings);
  }

  const SplitMesh& mesh_;
  std::vector<Origin> origins_;
};

/// A curved edge is split while the element behind it is still thick, or it never could be.
SplitMesh::Edge first_in_the_way(const SplitMesh& mesh, SplitMesh::Edge edge) {
  constexpr double squeezed = 0.6;
  constexpr int most_halvings = 6;  // where faces touch at a tangent, none are enough
  for (const int tet : mesh.tets_to_split(edge)) {
    if (mesh.tets()[tet].halvings < most_halvings && mesh.room(tet) < squeezed * mesh.fullness(tet))
      return mesh.most_sagging(tet);
  }
  return edge;
}

}  // namespace

void split_where_it_pays(SplitMesh& mesh, std::span<const ElementError> errors, double share,
                         std::size_t most) {
  const ErrorModel model(mesh, errors);
  std::priority_queue<std::pair<double, SplitMesh::Edge>> offers;
  const auto offer_edges_of = [&](const std::vector<int>& tets) {
    std::vector<SplitMesh::Edge> edges;
    for (const int tet : tets) {
      const std::array<int, 4>& corners = mesh.tets()[tet].corners;
      for (const auto [from, to] : edge_corners)
        edges.push_back(
            {std::min(corners[from], corners[to]), std::max(corners[from], corners[to])});
    }
    std::ranges::sort(edges);
    edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
    for (const SplitMesh::Edge& edge : edges) {
      if (const double gain = model.gain(edge).by_element; gain > 0) offers.emplace(gain, edge);
    }
  };
  std::vector<int> tets(mesh.tets().size());
  std::iota(tets.begin(), tets.end(), 0);
  offer_edges_of(tets);
  double wanted = 0;
  for (const ElementError& error : errors) wanted += (1 - share) * error.amount;
  while (!offers.empty() && wanted > 0 && mesh.tets().size() < most) {
    const auto [promised, offered] = offers.top();
    offers.pop();
    ErrorModel::Gain gain = model.gain(offered);
    if (gain.by_element < promised * (1 - 1e-9)) continue;  // a neighbour's split has outdated it
    const SplitMesh::Edge edge = first_in_the_way(mesh, offered);
    if (edge != offered) gain = model.gain(edge);
    tets = mesh.tets_to_split(edge);
    const auto before = static_cast<int>(mesh.tets().size());
    if (!mesh.split(edge)) continue;
    wanted -= gain.amount;
    for (int tet = before; tet < std::ssize(mesh.tets()); ++tet) tets.push_back(tet);
    offer_edges_of(tets);
  }
}

}  // namespace fluxlink::fe
