#include "fe/probe/gap_torque.hpp"

#include <algorithm>

namespace fluxlink::fe {
namespace {

struct Radii {
  double inner = std::numeric_limits<double>::infinity();
  double outer = 0;

  void include(const Radii& other) {
    inner = std::min(inner, other.inner);
    outer = std::max(outer, other.outer);
  }
};

/// A straight edge comes nearer to the axis than its ends do.
Radii radii_of(const Mesh& mesh, int tet) {
  Radii radii;
  for (const auto [i, j] : edge_corners) {
    const Eigen::Vector2d from = mesh.nodes[mesh.tets[tet][i]].head<2>();
    const Eigen::Vector2d to = mesh.nodes[mesh.tets[tet][j]].head<2>();
    const double squared = (to - from).squaredNorm();
    const double nearest = squared > 0 ? std::clamp(from.dot(from - to) / squared, 0.0, 1.0) : 0;
    radii.include({(from + nearest * (to - from)).norm(), std::max(from.norm(), to.norm())});
  }
  return radii;
}

/// Points of equal weight that fill a tetrahedron evenly. The ring cuts through elements, so no
/// rule for polynomials would do. They are a Kronecker sequence in the cube, folded by sorting.
std::vector<Barycentric> filling_points() {
  constexpr double root = 1.2207440846057595;  // of x^4 = x + 1
  std::vector<Barycentric> points;
  for (int n = 1; n <= 1000; ++n) {
    std::array<double, 3> u{};
    for (int k = 0; k < 3; ++k) u[k] = std::fmod(0.5 + n / std::pow(root, k + 1), 1);
    std::ranges::sort(u);
    points.push_back({u[0], u[1] - u[0], u[2] - u[1], 1 - u[2]});
  }
  return points;
}

}  // namespace

std::optional<double> maxwell_stress_torque(const Snapshot& snapshot) {
  const Machine& machine = snapshot.machine();
  const Mesh& mesh = machine.domain.mesh;
  Radii rotor;
  Radii stator;
  for (int tet = 0; tet < std::ssize(mesh.tets); ++tet) {
    if (!machine.is_plain_air(tet))
      (machine.rotor.holds[tet] ? rotor : stator).include(radii_of(mesh, tet));
  }
  const bool inner_rotor = rotor.outer < stator.inner;
  const Radii ring =
      inner_rotor ? Radii{rotor.outer, stator.inner} : Radii{stator.outer, rotor.inner};
  if (rotor.outer == 0 || stator.outer == 0 || ring.inner >= ring.outer) return std::nullopt;

  const std::vector<Barycentric> points = filling_points();
  const int per_tet = machine.space.curl().points;
  double integral = 0;
  for (int tet = 0; tet < std::ssize(mesh.tets); ++tet) {
    const Radii reach = radii_of(mesh, tet);
    if (reach.outer <= ring.inner || reach.inner >= ring.outer) continue;
    const double volume = tet_geometry(mesh, tet).volume / static_cast<double>(points.size());
    for (const Barycentric& point : points) {
      Vec3 at = Vec3::Zero();
      for (int k = 0; k < 4; ++k) at += point[k] * mesh.nodes[mesh.tets[tet][k]];
      const double r = at.head<2>().norm();
      if (r < ring.inner || r > ring.outer) continue;
      for (const Snapshot::Solution& solution : snapshot.solutions()) {
        const Vec3 b =
            interpolate_field(std::span(solution.field).subspan(tet * per_tet, per_tet), point);
        integral += solution.weight * volume * at.head<2>().dot(b.head<2>()) * at.cross(b).z() / r;
      }
    }
  }
  return (inner_rotor ? 1 : -1) * machine.domain.copies() * integral /
         (mu0 * (ring.outer - ring.inner));
}

}  // namespace fluxlink::fe
