#include "mesher/tet_mesh.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <fstream>
#include <map>

#include "fe/mesh/msh_reader.hpp"

namespace fluxlink::mesher {
namespace {

/// The name of the air's face that a triangle lies on, if any.
std::string wall_of(const TetMesh& mesh, const Triangle& face, const Rectangle& air,
                    double tolerance) {
  Rectangle box;
  for (const int node : face) box.extend(radius_and_z(mesh.nodes[node]));
  if (box.min().y() > air.max().y() - tolerance) return "top";
  if (box.max().y() < air.min().y() + tolerance) return "bottom";
  return box.min().x() > air.max().x() - tolerance ? "outside" : "";
}

class MshText {
 public:
  template <std::size_t N>
  void add_element(const std::array<int, N>& corners, const std::string& group) {
    const int number =
        groups_.try_emplace({N == 10 ? 3 : 2, group}, static_cast<int>(groups_.size()) + 1)
            .first->second;
    elements_ += fmt::format("{0} {1} 2 {2} {2}", ++element_count_, N == 10 ? 11 : 2, number);
    for (const int node : corners) elements_ += fmt::format(" {}", first_node_ + node);
    elements_ += '\n';
  }

  /// Elements that follow count from the first of these.
  void add_nodes(const std::vector<Vec3>& nodes, double per_unit) {
    first_node_ = node_count_ + 1;
    for (const Vec3& node : nodes) {
      const Vec3 at = node / per_unit;
      nodes_ += fmt::format("{} {} {} {}\n", ++node_count_, at.x(), at.y(), at.z());
    }
  }

  void write(const std::string& file) const {
    std::ofstream out(file);
    out << fmt::format("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n{}\n",
                       groups_.size());
    for (const auto& [group, number] : groups_) {
      std::string name = group.second;
      std::ranges::replace(name, '"', '\'');
      out << fmt::format("{} {} \"{}\"\n", group.first, number, name);
    }
    out << fmt::format("$EndPhysicalNames\n$Nodes\n{}\n", node_count_) << nodes_
        << fmt::format("$EndNodes\n$Elements\n{}\n", element_count_) << elements_
        << "$EndElements\n";
  }

 private:
  std::map<std::pair<std::size_t, std::string>, int> groups_;
  std::string nodes_;
  std::string elements_;
  int node_count_ = 0;
  int element_count_ = 0;
  int first_node_ = 1;
};

/// The corners of each tetrahedron and then the middles of its edges, which are added to `nodes`.
std::vector<std::array<int, 10>> with_middles(const TetMesh& mesh, std::vector<Vec3>& nodes) {
  std::map<std::pair<int, int>, int> middles;
  std::vector<std::array<int, 10>> tets;
  for (const std::array<int, 4>& corners : mesh.tets) {
    auto next = std::ranges::copy(corners, tets.emplace_back().begin()).out;
    for (const auto [from, to] : fe::msh_edge_corners) {
      const auto [a, b] = std::minmax(corners[from], corners[to]);
      const auto [middle, is_new] = middles.try_emplace({a, b}, static_cast<int>(nodes.size()));
      if (is_new) nodes.emplace_back((mesh.nodes[a] + mesh.nodes[b]) / 2 + mesh.bulge(a, b));
      *next++ = middle->second;
    }
  }
  return tets;
}

}  // namespace

void TetMesh::curve_edge(int first, int second, const Vec3& middle) {
  const Vec3 way = middle - (nodes[first] + nodes[second]) / 2;
  if (way.norm() > 1e-6 * (nodes[first] - nodes[second]).norm())
    bulges[std::minmax(first, second)] = way;
}

Vec3 TetMesh::bulge(int first, int second) const {
  const auto found = bulges.find(std::minmax(first, second));
  return found == bulges.end() ? Vec3::Zero() : found->second;
}

void TetMesh::add_prism(const Triangle& base, const Triangle& top, const Solid* solid) {
  tets.push_back({base[0], base[1], base[2], top[0]});
  tets.push_back({base[1], base[2], top[0], top[1]});
  tets.push_back({base[2], top[0], top[1], top[2]});
  solids.resize(tets.size(), solid);
}

std::vector<Triangle> TetMesh::outer_faces() const {
  std::vector<Triangle> all;
  for (std::array<int, 4> tet : tets) {
    std::ranges::sort(tet);
    const auto [a, b, c, d] = tet;
    all.insert(all.end(), {{a, b, c}, {a, b, d}, {a, c, d}, {b, c, d}});
  }
  std::ranges::sort(all);
  std::vector<Triangle> outer;
  for (std::size_t k = 0; k < all.size(); ++k) {
    if (k + 1 < all.size() && all[k] == all[k + 1]) {
      ++k;
    } else {
      outer.push_back(all[k]);
    }
  }
  return outer;
}

void write_msh(const std::string& file, const Drawing& drawing, const Rectangle& air,
               const std::vector<TetMesh>& meshes) {
  const std::vector<fe::GroupName>& asked = drawing.job.surfaces;
  MshText text;
  for (const TetMesh& mesh : meshes) {
    std::vector<Vec3> nodes = mesh.nodes;
    const std::vector<std::array<int, 10>> tets = with_middles(mesh, nodes);
    text.add_nodes(nodes, drawing.per_unit);
    const std::set<std::string> of_air = {
        std::string(mesh.turns ? fe::added_rotor_air : fe::added_air)};
    for (std::size_t k = 0; k < mesh.tets.size(); ++k) {
      for (const std::string& name : mesh.solids[k] == nullptr ? of_air : mesh.solids[k]->names)
        text.add_element(tets[k], name);
    }
    if (asked.empty()) continue;
    for (const Triangle& face : mesh.outer_faces()) {
      const std::string wall = wall_of(mesh, face, air, drawing.tolerance());
      if (!wall.empty()) text.add_element(face, wall);
    }
  }
  text.write(file);
}

}  // namespace fluxlink::mesher
