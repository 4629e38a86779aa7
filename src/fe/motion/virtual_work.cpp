#include "fe/motion/virtual_work.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "fe/linear/assembly.hpp"
#include "fe/mesh/quadrature.hpp"

namespace fluxlink::fe {

VirtualWork::VirtualWork(const Mesh& mesh, const Curvature& curvature,
                         std::span<const double> shares, std::span<const Vec3> velocities) {
  for (int tet = 0; tet < std::ssize(mesh.tets); ++tet) {
    const std::array<int, 4>& corners = mesh.tets[tet];
    const auto like_first = [&](int node) { return shares[node] == shares[corners[0]]; };
    if (std::ranges::all_of(corners, like_first)) continue;
    const TetGeometry geometry = tet_geometry(mesh, tet);
    Mat3 gradient = Mat3::Zero();
    for (int k = 0; k < 4; ++k) {
      gradient += shares[corners[k]] * velocities[corners[k]] * geometry.gradients[k].transpose();
    }
    deformed_.push_back(tet);
    for (const Barycentric& point : quadrature_points(2)) {
      const Mat3 shear = gradient * curvature.stretch(tet, point).inverse();
      forms_.emplace_back((shear.trace() * Mat3::Identity() - shear - shear.transpose()) / mu0);
    }
  }
}

VirtualWork::Result VirtualWork::evaluate(const ElementOperator& op, const DofTable& table,
                                          const Eigen::VectorXd& x, std::vector<Vec3>& field,
                                          double scale) const {
  for (std::size_t k = 0; k < field.size(); ++k)
    field[k] = scale * forms_[k * (forms_.size() / field.size())] * field[k];
  Eigen::VectorXd gradient = integrate(op, table, deformed_, field);
  const double value = gradient.dot(x) / 2;
  return {value, std::move(gradient)};
}

VirtualWork rotor_torque(const Domain& domain, const Curvature& curvature, const Rotor& rotor,
                         const MaterialMap& materials, std::span<const int> coil_tets,
                         const Place& place) {
  if (!rotor.exists()) return {};
  const Mesh& mesh = domain.mesh;
  std::vector<bool> sliding(mesh.nodes.size());
  for (const int face : rotor.faces) {
    for (const int node : domain.topology.faces[face]) sliding[node] = true;
  }
  std::vector<double> shares(mesh.nodes.size());
  int solid_inside = -1;
  int solid_outside = -1;
  for (int tet = 0; tet < std::ssize(mesh.tets); ++tet) {
    for (const int node : mesh.tets[tet]) {
      if (rotor.holds[tet]) shares[node] = 1;
      if (sliding[node] &&
          (!materials.of(tet).like_air() || std::ranges::binary_search(coil_tets, tet))) {
        (rotor.holds[tet] ? solid_inside : solid_outside) = tet;
      }
    }
  }
  if (solid_inside >= 0 && solid_outside >= 0) {
    throw InputError(place,
                     fmt::format("{} and {} both touch the sliding surface; torque needs air "
                                 "with no coil on one side of it, so put it inside the gap",
                                 mesh.region_of(solid_inside), mesh.region_of(solid_outside)));
  }
  if (!domain.sheets().empty()) return {};
  const double share = solid_inside >= 0 ? 1 : solid_outside >= 0 ? 0 : 0.5;
  std::vector<Vec3> velocities;
  for (std::size_t node = 0; node < shares.size(); ++node) {
    if (sliding[node]) shares[node] = share;
    velocities.emplace_back(Vec3::UnitZ().cross(mesh.nodes[node]));
  }
  return {mesh, curvature, shares, velocities};
}

}  // namespace fluxlink::fe
