#include "fe/free_rigs.hpp"

#include <algorithm>
#include <map>

#include "fe/mesh/joined_meshes.hpp"
#include "fe/mesh/mesh_builder.hpp"

namespace fluxlink::test {
namespace {

constexpr double turns = 50;
constexpr double remanence = 1.2;

using Index = std::array<int, 3>;  // by radius, angle and height

class RingMesher {
 public:
  explicit RingMesher(const Rings& rings) : rings_(rings), builder_("rings", {"mm", 1e-3}) {}

  fe::Mesh run() && {
    for (int i = 0; i + 1 < std::ssize(rings_.radii); ++i) {
      for (int k = 0; k + 1 < std::ssize(rings_.heights); ++k) {
        const std::string name = rings_.region((rings_.radii[i] + rings_.radii[i + 1]) / 2,
                                               (rings_.heights[k] + rings_.heights[k + 1]) / 2);
        for (int j = 0; j < rings_.cells && !name.empty(); ++j) add_cell({i, j, k}, group(3, name));
      }
    }
    return std::move(builder_).finish();
  }

 private:
  int group(int dimension, const std::string& name) {
    const int number = groups_.try_emplace(name, groups_.size() + 1).first->second;
    builder_.name_group(dimension, number, name);
    return number;
  }

  int node(Index at) {
    const double radius = rings_.radii[at[0]];
    if (radius == 0 || (rings_.sectors == 1 && at[1] == rings_.cells)) at[1] = 0;
    const double angle = 2 * pi * at[1] / (rings_.cells * rings_.sectors);
    const auto [known, is_new] = nodes_.try_emplace(at);
    if (is_new) {
      known->second = builder_.add_node(
          {radius * std::cos(angle), radius * std::sin(angle), rings_.heights[at[2]]});
    }
    return known->second;
  }

  /// Six tetrahedra around its diagonal, of which three are left at the axis.
  void add_cell(const Index& first, int number) {
    Index axes = {0, 1, 2};
    do {
      std::array<Index, 4> path = {first};
      for (int k = 0; k < 3; ++k) ++(path[k + 1] = path[k])[axes[k]];
      std::array<int, 4> nodes{};
      std::ranges::transform(path, nodes.begin(), [&](const Index& at) { return node(at); });
      if (std::ranges::adjacent_find(nodes) != nodes.end()) continue;
      builder_.add_tet(nodes, {&number, 1});
      const auto add_face = [&](int from, const std::string& name) {
        const int surface = group(2, name);
        builder_.add_triangle({nodes[from], nodes[from + 1], nodes[from + 2]}, {&surface, 1});
      };
      if (path[2][0] == 0 && rings_.radii[0] > 0) add_face(0, "Inner");
      if (path[2][2] == 0) add_face(0, "Bottom");
      if (path[1][0] + 1 == std::ssize(rings_.radii)) add_face(1, "Outer");
      if (path[1][2] + 1 == std::ssize(rings_.heights)) add_face(1, "Top");
    } while (std::ranges::next_permutation(axes).found);
  }

  const Rings& rings_;
  fe::MeshBuilder builder_;
  std::map<Index, int> nodes_;
  std::map<std::string, int> groups_;
};

}  // namespace

std::ostream& operator<<(std::ostream& stream, const Method& method) {
  return stream << (method.formulation == fe::Potential::vector ? "vector" : "scalar")
                << method.order;
}

Rig solved_by(Rig rig, const Method& method) {
  rig.spec.formulation = method.formulation;
  rig.spec.order = method.order;
  return rig;
}

Rig freed(Rig rig) {
  rig.spec.rotor.interface = fe::InterfaceKind::free;
  return rig;
}

Rig round_motor(double rotor_size, double stator_size, const std::vector<fe::GeoParameter>& more) {
  const auto part = [&](double rotor, double size) {
    std::vector<fe::GeoParameter> parameters = {{"rotor", rotor}, {"size", size}};
    parameters.insert(parameters.end(), more.begin(), more.end());
    return data_mesh("round_motor.geo", parameters);
  };
  Rig rig{fe::join_meshes({part(0, stator_size), part(1, rotor_size)}),
          {.regions = {{{"Magnet"}, {.name = "magnet", .remanence = {remanence, 0, 0}}},
                       iron("Iron", 1e5),
                       air("RotorAir"),
                       air("StatorAir")},
           .rotor = {.regions = {{"Magnet", {"machine.toml", 9}}, {"RotorAir"}}},
           .windings = {{"a", 1, {coil("Go", turns, {0, 15, 2}, {0, 0, 1})}}}}};
  if (std::ranges::count(rig.mesh.volumes, "Return", &fe::Group::name) > 0) {
    rig.spec.windings[0].coils.push_back(coil("Return", turns, {0, -15, 2}, {0, 0, -1}));
  } else {
    rig.spec.symmetry = {2, fe::SymmetryKind::antiperiodic, {"machine.toml", 12}};
  }
  return rig;
}

// With the magnet's radius a and the iron's b, A = Br a^2 / 2 (1 / r + r / b^2) sin(angle).
double round_motor_flux() {
  constexpr double a = 0.010;
  constexpr double from = 0.014;
  constexpr double b = 0.016;
  constexpr double half_width = 20 * degree;
  const double mean =
      (b - from + (b * b * b - from * from * from) / (3 * b * b)) / ((b * b - from * from) / 2);
  return turns * 0.004 * remanence * a * a * mean * std::sin(half_width) / half_width;
}

fe::Mesh ring_mesh(const Rings& rings) {
  return RingMesher(rings).run();
}

std::vector<double> steps(double from, double to, int count) {
  std::vector<double> values;
  for (int k = 0; k <= count; ++k) values.push_back(from + (to - from) * k / count);
  return values;
}

}  // namespace fluxlink::test
